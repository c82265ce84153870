package dev.recurse.worker.device;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * Settings under {@code recurse.device}.
 *
 * @param name auto, cpu, cuda or cuda:N
 * @param dtype auto, float32 or bfloat16
 * @param threads for a CPU's kernels; 0 is every core
 * @param compiler for a CPU's fused kernels: none, a command that must work, or auto for {@code cc} if that does
 * @param kvMemory for keys and values, both of running sequences and of cached prefixes
 * @param weightMemory beyond this, weights that are not in use are unloaded, except for the last that were
 * @param gpus how many of the node's GPUs full fine-tuning spreads its layers over, beginning with this device
 * @param memory what a run may plan to use of each device; 0 is all that it has
 */
@ConfigurationProperties("recurse.device")
public record DeviceSettings(
        @DefaultValue("auto") String name,
        @DefaultValue("auto") String dtype,
        @DefaultValue("0") int threads,
        @DefaultValue("auto") String compiler,
        @DefaultValue("768MB") DataSize kvMemory,
        @DefaultValue("2GB") DataSize weightMemory,
        @DefaultValue("1") int gpus,
        @DefaultValue("0") DataSize memory) {}
