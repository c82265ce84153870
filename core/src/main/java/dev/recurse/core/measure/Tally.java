package dev.recurse.core.measure;

import java.util.EnumMap;
import java.util.Map;

/** One instance's counts. What is absent is 0. */
public record Tally(Map<Count, Double> counts) {
    static Tally empty() {
        return new Tally(new EnumMap<>(Count.class));
    }

    void add(Count count, double amount) {
        if (amount != 0) {
            counts.merge(count, amount, Double::sum);
        }
    }

    void addIf(Count count, boolean happened) {
        add(count, happened ? 1 : 0);
    }
}
