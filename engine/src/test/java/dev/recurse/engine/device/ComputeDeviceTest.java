package dev.recurse.engine.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.engine.checkpoint.ModelException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ComputeDeviceTest {
    @Test
    void reportsWhatItChose() {
        try (ComputeDevice device = ComputeDevice.open("cpu", "auto", 1, "auto")) {
            assertThat(device.name()).isEqualTo("cpu");
            assertThat(device.isGpu()).isFalse();
            assertThat(device.dtype()).isIn("float32", "bfloat16");
            assertThat(device.packsWeights())
                    .isEqualTo(System.getProperty("os.arch").equals("amd64"));
        }
    }

    @ParameterizedTest
    @CsvSource({"cuda:99,auto,1,'cuda:99'", "tpu,auto,1,'tpu'", "cpu,int4,1,'int4'", "cpu,auto,-1,threads"})
    void refusesByName(String device, String dtype, int threads, String name) {
        assertThatThrownBy(() -> ComputeDevice.open(device, dtype, threads, "auto"))
                .isInstanceOf(ModelException.class)
                .hasMessageContaining(name);
    }
}
