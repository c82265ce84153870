package dev.recurse.learner.smoke;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.worker.device.DeviceSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;
import org.springframework.util.unit.DataSize;

class SmokeTestTest {
    private static final Path MODELS = Path.of(System.getProperty("recurse.root"), "fixtures", "models");
    private static final DeviceSettings CPU = new DeviceSettings(
            "cpu", "bfloat16", 1, "auto", DataSize.ofMegabytes(64), DataSize.ofMegabytes(64), 1, DataSize.ofBytes(0));

    @Test
    void passesInBothPrecisions() {
        assertThatCode(() -> SmokeTest.check(CPU, MODELS)).doesNotThrowAnyException();
    }

    @Test
    void failsWhenTheModelComputesSomethingElse(@TempDir Path fixtures) throws IOException {
        FileSystemUtils.copyRecursively(MODELS, fixtures);
        Path config = fixtures.resolve("llama/config.json");
        Files.writeString(
                config, Files.readString(config).replaceAll("\"rms_norm_eps\": [^,]+", "\"rms_norm_eps\": 0.01"));

        assertThatThrownBy(() -> SmokeTest.check(CPU, fixtures))
                .hasMessageStartingWith("llama on cpu float32 does not agree");
    }
}
