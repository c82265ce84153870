package dev.recurse.learner.run;

import dev.recurse.core.message.Purpose;
import dev.recurse.core.message.TaskKey;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;

/** How far the monitor has come at a checkpoint. Extra sets and the test set join the total with their first score. */
final class ScoreCount {
    private record Measurement(Purpose purpose, String dataset, int step) {}

    private final ToIntFunction<String> sizeOf;
    private final Set<TaskKey> seen = new HashSet<>();
    private final Map<Measurement, Integer> sizes = new HashMap<>();

    ScoreCount(String validationSet, int step, ToIntFunction<String> sizeOf) {
        this.sizeOf = sizeOf;
        expect(new Measurement(Purpose.VALIDATION, validationSet, step));
    }

    /** Returns whether the score is new. */
    boolean add(TaskKey key) {
        expect(new Measurement(key.purpose(), key.dataset(), key.step()));
        return seen.add(key);
    }

    int done() {
        return seen.size();
    }

    int total() {
        return sizes.values().stream().mapToInt(Integer::intValue).sum();
    }

    private void expect(Measurement measurement) {
        sizes.computeIfAbsent(measurement, unused -> sizeOf.applyAsInt(measurement.dataset()));
    }
}
