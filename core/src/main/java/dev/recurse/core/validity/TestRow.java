package dev.recurse.core.validity;

import static java.util.Objects.requireNonNull;

import dev.recurse.core.measure.Bootstrap;
import dev.recurse.core.measure.Figures;
import dev.recurse.core.measure.Gain;
import dev.recurse.core.measure.Measured;
import dev.recurse.core.measure.Metric;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One of the paper's Base, Best and Final rows.
 *
 * @param greedyGain in rule accuracy, over Base; null for Base itself
 */
public record TestRow(
        String row,
        int step,
        Map<String, @Nullable Object> greedy,
        Map<String, @Nullable Object> sampled,
        @Nullable Gain greedyGain,
        @Nullable Gain sampledGain) {

    /** @param test by step */
    static List<TestRow> of(Map<Integer, Measured> test, @Nullable Integer best, int last, Bootstrap bootstrap) {
        List<TestRow> rows = new ArrayList<>();
        rows.add(of("base", 0, test, bootstrap));
        if (best != null) {
            rows.add(of("best", best, test, bootstrap));
        }
        rows.add(of("final", last, test, bootstrap));
        return rows;
    }

    private static TestRow of(String row, int step, Map<Integer, Measured> test, Bootstrap bootstrap) {
        Measured base = requireNonNull(test.get(0));
        Measured measured = requireNonNull(test.get(step));
        boolean isBase = row.equals("base");
        return new TestRow(
                row,
                step,
                Figures.ofJudge(measured.greedy(), bootstrap),
                Figures.ofJudge(measured.sampled(), bootstrap),
                isBase ? null : bootstrap.gain(Metric.RULE_ACCURACY, base.greedy(), measured.greedy()),
                isBase ? null : bootstrap.gain(Metric.RULE_ACCURACY, base.sampled(), measured.sampled()));
    }
}
