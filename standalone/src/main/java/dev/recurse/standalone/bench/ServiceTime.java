package dev.recurse.standalone.bench;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The processor time, by some moment, of PostgreSQL's processes and of each Java thread but the device's: Kafka's, the
 * services' and the benchmark's own. They also run while the device is busy, and then slow it.
 */
record ServiceTime(Map<String, Long> nanos) {
    static ServiceTime now(long computeThread, Stream<ProcessHandle> database) {
        Map<String, Long> nanos = new HashMap<>();
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        for (long id : threads.getAllThreadIds()) {
            if (id != computeThread) {
                nanos.put("thread " + id, threads.getThreadCpuTime(id));
            }
        }
        database.forEach(process -> nanos.put(
                "process " + process.pid(),
                process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos()));
        return new ServiceTime(nanos);
    }

    /** Leaves out whatever has ended by then. */
    double secondsUntil(ServiceTime end) {
        return end.nanos.entrySet().stream()
                        .mapToLong(one -> Math.max(0, one.getValue() - nanos.getOrDefault(one.getKey(), 0L)))
                        .sum()
                / 1e9;
    }
}
