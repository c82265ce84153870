package dev.recurse.platform.log;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.message.Purpose;
import dev.recurse.core.message.TaskKey;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** Fields that this thread's log lines carry until it is closed. */
public final class LogFields implements AutoCloseable {
    private final @Nullable Map<String, String> before = MDC.getCopyOfContextMap();

    private LogFields(String kind, String id, int step) {
        MDC.put(kind, id);
        MDC.put("step", String.valueOf(step));
    }

    public static LogFields of(String run, int step) {
        return new LogFields("run", run, step);
    }

    /** An evaluation's task does not say whether a run asked for it, so its id is a {@code job}, like a batch's. */
    public static LogFields of(TaskKey task) {
        boolean ofRun = task.purpose() == Purpose.TRAINING || task.purpose() == Purpose.VALIDATION;
        return new LogFields(ofRun ? "run" : "job", task.job(), task.step());
    }

    @Override
    public void close() {
        MDC.setContextMap(requireNonNullElse(before, Map.of()));
    }
}
