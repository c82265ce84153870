package dev.recurse.worker.device;

import dev.recurse.engine.device.DeviceMemory;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Locale;
import java.util.function.Supplier;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/** Reports a device and its memory, in health and in metrics. Neither waits for the compute thread. */
public final class DeviceMetrics implements MeterBinder, HealthIndicator {
    private final Device device;
    private final DeviceSettings settings;

    public DeviceMetrics(Device device, DeviceSettings settings) {
        this.device = device;
        this.settings = settings;
    }

    @Override
    public Health health() {
        DeviceMemory memory = memory();
        return Health.up()
                .withDetail("device", device.compute().name())
                .withDetail("dtype", device.compute().dtype())
                .withDetail("memoryUsedBytes", memory.used())
                .withDetail("memoryTotalBytes", memory.total())
                .withDetail("weightBytes", device.weights().bytes())
                .withDetail("kvBytes", device.kvBytes())
                .build();
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Tags tags = Tags.of(
                "device", device.compute().name(), "dtype", device.compute().dtype());
        bytes(registry, "memory.used", tags, () -> memory().used());
        bytes(registry, "memory.limit", tags, () -> memory().total());
        bytes(registry, "cache.used", tags.and("cache", "weights"), device.weights()::bytes);
        bytes(registry, "cache.limit", tags.and("cache", "weights"), settings.weightMemory()::toBytes);
        bytes(registry, "cache.used", tags.and("cache", "kv"), device::kvBytes);
        bytes(registry, "cache.limit", tags.and("cache", "kv"), settings.kvMemory()::toBytes);
        FunctionCounter.builder("recurse.device.busy", device.scheduler(), scheduler -> scheduler.busyNanos() / 1e9)
                .baseUnit("seconds")
                .tags(tags)
                .register(registry);
        for (Priority priority : Priority.values()) {
            FunctionCounter.builder("recurse.generated.tokens", device, it -> it.generatedTokens(priority))
                    .tag("priority", priority.name().toLowerCase(Locale.ROOT))
                    .register(registry);
        }
    }

    private DeviceMemory memory() {
        return DeviceMemory.of(device.compute());
    }

    private static void bytes(MeterRegistry registry, String name, Tags tags, Supplier<Number> value) {
        Gauge.builder("recurse.device." + name, value)
                .baseUnit("bytes")
                .tags(tags)
                .register(registry);
    }
}
