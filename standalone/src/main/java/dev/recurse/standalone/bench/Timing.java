package dev.recurse.standalone.bench;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** How long one repeat of some work took, and the figures that explain it. */
public record Timing(double seconds, Map<String, Double> parts) {
    /** The part that says how much memory was in use when the repeat ended. */
    static final String MEMORY = "megabytes";

    /**
     * The middle repeat, whole, so that its parts add up. Of an even number it is the slower one. In place of its own
     * memory it has the most of the first half of the repeats, and of the second.
     */
    static Timing median(List<Timing> repeats) {
        int half = repeats.size() / 2;
        Timing middle = repeats.stream()
                .sorted(Comparator.comparingDouble(Timing::seconds))
                .toList()
                .get(half);
        Map<String, Double> parts = new HashMap<>(middle.parts());
        parts.remove(MEMORY);
        mostMemory(repeats.subList(0, half)).ifPresent(most -> parts.put("earlyMegabytes", most));
        mostMemory(repeats.subList(half, repeats.size())).ifPresent(most -> parts.put("lateMegabytes", most));
        return new Timing(middle.seconds(), parts);
    }

    private static Optional<Double> mostMemory(List<Timing> repeats) {
        return repeats.stream()
                .flatMap(repeat -> Stream.ofNullable(repeat.parts().get(MEMORY)))
                .max(Double::compare);
    }

    static double secondsOf(Runnable work) {
        long began = System.nanoTime();
        work.run();
        return (System.nanoTime() - began) / 1e9;
    }
}
