package dev.recurse.standalone.bench;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** How long one repeat of some work took, and the figures that explain it. */
public record Timing(double seconds, Map<String, Double> parts) {
    /** The middle repeat, whole, so that its parts add up. Of an even number it is the slower one. */
    static Timing median(List<Timing> repeats) {
        return repeats.stream()
                .sorted(Comparator.comparingDouble(Timing::seconds))
                .toList()
                .get(repeats.size() / 2);
    }

    /** Runs the work once to warm it up, and then as often as asked. */
    static List<Timing> warm(int repeats, Supplier<Timing> work) {
        return Stream.generate(work).limit(repeats + 1L).toList().subList(1, repeats + 1);
    }

    static double secondsOf(Runnable work) {
        long began = System.nanoTime();
        work.run();
        return (System.nanoTime() - began) / 1e9;
    }
}
