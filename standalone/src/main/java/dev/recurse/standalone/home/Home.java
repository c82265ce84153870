package dev.recurse.standalone.home;

import dev.recurse.platform.json.Json;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Optional;

/** The folder that holds all of a standalone installation's state. */
public record Home(Path folder) {
    private static final String ADMIN_KEY = "admin-key";

    /** Where a running instance can be reached. The start time tells it from a later process with the same id. */
    record Running(String url, long pid, long startedAt) {
        static Running of(String url, ProcessHandle process) {
            return new Running(
                    url,
                    process.pid(),
                    process.info().startInstant().map(Instant::getEpochSecond).orElse(0L));
        }

        boolean alive() {
            // The system derives a start time from the clock, which may have been adjusted since.
            return ProcessHandle.of(pid)
                    .filter(process -> process.info().command().isPresent())
                    .filter(process -> Math.abs(of(url, process).startedAt - startedAt) < 600)
                    .isPresent();
        }
    }

    public Home {
        folder = folder.toAbsolutePath().normalize();
    }

    public Path resolve(String name) {
        return folder.resolve(name);
    }

    public Path log() {
        return resolve("logs/recurse.log");
    }

    public Path adminKeyFile() {
        return resolve(ADMIN_KEY);
    }

    /** Creates the folder and claims it. The system lets go of the claim when the process ends, however it ends. */
    public Closeable lock() throws IOException {
        Files.createDirectories(
                folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        FileChannel channel = FileChannel.open(resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (channel.tryLock() == null) {
            channel.close();
            throw new Failure("another RecurSE is using " + folder
                    + runningUrl().map(url -> " and serves " + url).orElse("")
                    + "; stop it, or set RECURSE_HOME to another folder");
        }
        Files.createDirectories(resolve("logs"));
        return channel;
    }

    /** The admin key, made on first use. */
    public String adminKey() throws IOException {
        return secret(ADMIN_KEY);
    }

    /** A random secret that only the owner can read, made on first use and the same ever after. */
    public String secret(String name) throws IOException {
        Path file = resolve(name);
        if (!Files.exists(file)) {
            write(name, newSecret() + "\n");
        }
        return Files.readString(file).strip();
    }

    public static String newSecret() {
        byte[] bytes = new byte[24];
        new SecureRandom().nextBytes(bytes);
        return HexFormat.of().formatHex(bytes);
    }

    /** Lets the CLI find this process until the result is closed. */
    public AutoCloseable announce(String url) throws IOException {
        write("running.json", Json.text(Running.of(url, ProcessHandle.current())));
        return () -> Files.deleteIfExists(resolve("running.json"));
    }

    public Optional<String> runningUrl() {
        try {
            return Optional.of(Json.read(Files.readString(resolve("running.json")), Running.class))
                    .filter(Running::alive)
                    .map(Running::url);
        } catch (IOException | tools.jackson.core.JacksonException notRunning) {
            return Optional.empty();
        }
    }

    private void write(String name, String content) throws IOException {
        write(name, new ByteArrayInputStream(content.getBytes(StandardCharsets.UTF_8)));
    }

    /** A temporary file has mode 600 from its first moment, and a crash never leaves half of the content. */
    public void write(String name, InputStream content) throws IOException {
        Path partial = Files.createTempFile(folder, "new-", ".tmp");
        try (OutputStream out = Files.newOutputStream(partial, StandardOpenOption.WRITE, StandardOpenOption.SYNC)) {
            content.transferTo(out);
        }
        Files.move(partial, resolve(name), StandardCopyOption.ATOMIC_MOVE);
    }
}
