package dev.recurse.core.measure;

import java.util.EnumMap;
import java.util.Map;

/** One instance's counts. What is absent is 0. */
public record Tally(Map<Count, Double> counts) {
    static Tally empty() {
        return new Tally(new EnumMap<>(Count.class));
    }

    /** Of one score beside what it should follow. */
    static Tally ofPoint(double score, double target) {
        Tally tally = empty();
        tally.addPoint(score, target);
        return tally;
    }

    void addPoint(double score, double target) {
        add(Count.POINTS, 1);
        add(Count.S, score);
        add(Count.U, target);
        add(Count.S_SQUARED, score * score);
        add(Count.U_SQUARED, target * target);
        add(Count.S_TIMES_U, score * target);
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
