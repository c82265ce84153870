package dev.recurse.engine.device;

import ai.djl.Device;
import ai.djl.util.cuda.CudaUtils;
import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryUsage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A device's memory in bytes.
 *
 * @param used on a GPU, by all its processes; on a CPU, what this process has resident, or 0 off Linux
 * @param total on a CPU, the container's limit or else the machine's memory
 */
public record DeviceMemory(long used, long total) {
    private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s*(\\d+) kB");

    /** Any thread may ask. */
    public static DeviceMemory of(ComputeDevice device) {
        if (device.isGpu()) {
            MemoryUsage usage = CudaUtils.getGpuMemory(
                    Device.gpu(Integer.parseInt(device.name().substring("cuda:".length()))));
            return new DeviceMemory(usage.getCommitted(), usage.getMax());
        }
        return new DeviceMemory(
                resident(),
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize());
    }

    private static long resident() {
        try {
            Matcher line = RESIDENT.matcher(Files.readString(Path.of("/proc/self/status")));
            return line.find() ? Long.parseLong(line.group(1)) * 1024 : 0;
        } catch (IOException notLinux) {
            return 0;
        }
    }
}
