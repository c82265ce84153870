package dev.recurse.core.measure;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One judge's figures less another's. Each is null if either judge lacks the figure. */
public record Gains(
        @Nullable Gain ruleAccuracy,
        @Nullable Gain allCorrect,
        @Nullable Gain macroAccuracy,
        @Nullable Gain coverage,
        @Nullable Gain balancedF1,
        @Nullable Gain pairAccuracy,
        @Nullable Gain pearson) {

    public static Gains between(Sample before, Sample after, Bootstrap bootstrap) {
        return of(metric -> bootstrap.gain(metric, before, after));
    }

    static Gains of(Function<Metric, @Nullable Gain> gain) {
        return new Gains(
                gain.apply(Metric.RULE_ACCURACY),
                gain.apply(Metric.ALL_CORRECT),
                gain.apply(Metric.MACRO_ACCURACY),
                gain.apply(Metric.COVERAGE),
                gain.apply(Metric.BALANCED_F1),
                gain.apply(Metric.PAIR_ACCURACY),
                gain.apply(Metric.PEARSON));
    }
}
