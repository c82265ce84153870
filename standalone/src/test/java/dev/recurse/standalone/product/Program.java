package dev.recurse.standalone.product;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A child process that sees none of the developer's own RecurSE settings, and writes to a file under target/. */
record Program(Process process, Path output) implements AutoCloseable {
    static Program start(String name, Path folder, Map<String, String> variables, List<String> command)
            throws IOException {
        Path output = Files.createDirectories(Path.of("target", "programs")).resolve(name + ".txt");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        builder.environment().keySet().removeIf(variable -> variable.startsWith("RECURSE_"));
        builder.environment()
                .putAll(Map.of(
                        "JAVA_HOME", System.getProperty("java.home"),
                        "OPT_OUT_TRACKING", "true",
                        "HF_HUB_OFFLINE", "1",
                        "RECURSE_DEVICE_NAME", "cpu",
                        "RECURSE_DEVICE_DTYPE", "float32",
                        "RECURSE_DEVICE_THREADS", "1"));
        builder.environment().putAll(variables);
        return new Program(builder.start(), output);
    }

    String said() {
        try {
            return Files.readString(output);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void awaitWords(String words) {
        Scenario.patiently().until(() -> !process.isAlive() || said().contains(words));
        assertThat(said()).contains(words);
    }

    int exit() {
        Scenario.patiently().until(() -> !process.isAlive());
        return process.exitValue();
    }

    void kill() {
        process.destroyForcibly();
        exit();
    }

    @Override
    public void close() {
        process.destroy();
        exit();
    }
}
