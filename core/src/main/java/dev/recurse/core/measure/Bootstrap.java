package dev.recurse.core.measure;

import dev.recurse.core.run.Seeds;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.commons.statistics.descriptive.Quantile;
import org.apache.commons.statistics.descriptive.StandardDeviation;
import org.jspecify.annotations.Nullable;

/** Resamples whole clusters, since the rollouts and criteria within one are not independent. */
public record Bootstrap(long seed, int draws) {
    private static final int DRAWS = 10_000;
    /** Differences that are equal on paper differ by rounding. */
    private static final double ROUNDING = 1e-12;

    public static Bootstrap seeded(long seed) {
        return new Bootstrap(Seeds.derive(seed, Seeds.Use.BOOTSTRAP), DRAWS);
    }

    /** Percentile intervals. A metric that has no value has no entry. */
    public Map<Metric, Estimate> estimates(Sample sample, Collection<Metric> metrics) {
        Map<Metric, double[]> drawn = new EnumMap<>(Metric.class);
        metrics.stream()
                .filter(metric -> Double.isFinite(sample.value(metric)))
                .forEach(metric -> drawn.put(metric, new double[draws]));
        WeightedTotals totals = new WeightedTotals(sample, drawn.keySet());
        SplittableRandom random = new SplittableRandom(seed);
        double[] weights = new double[sample.clusters()];
        for (int i = 0; i < draws; i++) {
            int draw = i;
            totals.under(resample(weights, random));
            drawn.forEach((metric, values) -> values[draw] = metric.of(totals));
        }
        Map<Metric, Estimate> estimates = new EnumMap<>(Metric.class);
        drawn.forEach((metric, values) -> estimates.put(metric, interval(sample.value(metric), values)));
        return estimates;
    }

    /** {@code after} less {@code before}, or null if either has no value. */
    public @Nullable Gain gain(Metric metric, Sample before, Sample after) {
        double value = after.value(metric) - before.value(metric);
        if (!Double.isFinite(value)) {
            return null;
        }
        Estimate interval = interval(value, differences(metric, before, after));
        return new Gain(value, interval.low(), interval.high(), swapTest(metric, before, after, value));
    }

    /** The standard error of {@code after} less {@code before}. */
    public double pairedError(Metric metric, Sample before, Sample after) {
        return StandardDeviation.of(finite(differences(metric, before, after))).getAsDouble();
    }

    private double[] differences(Metric metric, Sample before, Sample after) {
        if (before.clusters() != after.clusters()) {
            throw new IllegalArgumentException("only samples of one data set can be paired");
        }
        WeightedTotals first = new WeightedTotals(before, List.of(metric));
        WeightedTotals second = new WeightedTotals(after, List.of(metric));
        SplittableRandom random = new SplittableRandom(seed);
        double[] weights = new double[before.clusters()];
        double[] differences = new double[draws];
        for (int i = 0; i < draws; i++) {
            resample(weights, random);
            differences[i] = metric.of(second.under(weights)) - metric.of(first.under(weights));
        }
        return differences;
    }

    /** A permutation test that swaps the two judges within random clusters. It holds at any sample size. */
    private double swapTest(Metric metric, Sample before, Sample after, double observed) {
        List<Metric> only = List.of(metric);
        double[] swapped = new double[before.clusters()];
        Arrays.fill(swapped, 1);
        Totals allFirst = new WeightedTotals(before, only).under(swapped);
        Totals allSecond = new WeightedTotals(after, only).under(swapped);
        WeightedTotals first = new WeightedTotals(before, only);
        WeightedTotals second = new WeightedTotals(after, only);
        SplittableRandom random = new SplittableRandom(seed);
        int asLarge = 0;
        for (int i = 0; i < draws; i++) {
            Arrays.setAll(swapped, cluster -> random.nextBoolean() ? 1 : 0);
            first.under(swapped);
            second.under(swapped);
            double difference = metric.of(count -> allSecond.of(count) - second.of(count) + first.of(count))
                    - metric.of(count -> allFirst.of(count) - first.of(count) + second.of(count));
            asLarge += Math.abs(difference) < Math.abs(observed) - ROUNDING ? 0 : 1;
        }
        return (asLarge + 1.0) / (draws + 1);
    }

    private static double[] resample(double[] weights, SplittableRandom random) {
        Arrays.fill(weights, 0);
        for (int i = 0; i < weights.length; i++) {
            weights[random.nextInt(weights.length)]++;
        }
        return weights;
    }

    private static Estimate interval(double value, double[] drawn) {
        double[] ends = Quantile.withDefaults().evaluate(finite(drawn), 0.025, 0.975);
        return new Estimate(value, ends[0], ends[1]);
    }

    private static double[] finite(double[] drawn) {
        return Arrays.stream(drawn).filter(Double::isFinite).toArray();
    }
}
