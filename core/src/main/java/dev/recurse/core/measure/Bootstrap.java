package dev.recurse.core.measure;

import dev.recurse.core.run.Seeds;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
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

    /** The mean of a metric over parts that have the same clusters, such as dimensions; null if one has no value. */
    @Nullable
    Estimate mean(Metric metric, List<Sample> parts) {
        double value = meanOver(parts, part -> part.value(metric));
        if (!Double.isFinite(value)) {
            return null;
        }
        ToDoubleFunction<double[]> mean = weighted(metric, parts);
        return interval(value, drawn(parts.get(0).clusters(), mean));
    }

    /** {@code after} less {@code before}, or null if either has no value. */
    public @Nullable Gain gain(Metric metric, Sample before, Sample after) {
        return gain(metric, List.of(before), List.of(after));
    }

    /** The gain in a {@link #mean}. */
    @Nullable
    Gain gain(Metric metric, List<Sample> before, List<Sample> after) {
        double value = meanOver(after, part -> part.value(metric)) - meanOver(before, part -> part.value(metric));
        if (!Double.isFinite(value)) {
            return null;
        }
        Estimate interval = interval(value, differences(metric, before, after));
        return new Gain(value, interval.low(), interval.high(), swapTest(metric, before, after, value));
    }

    /** The standard error of {@code after} less {@code before}. */
    public double pairedError(Metric metric, Sample before, Sample after) {
        return StandardDeviation.of(finite(differences(metric, List.of(before), List.of(after))))
                .getAsDouble();
    }

    private double[] differences(Metric metric, List<Sample> before, List<Sample> after) {
        int clusters = before.get(0).clusters();
        if (before.size() != after.size() || clusters != after.get(0).clusters()) {
            throw new IllegalArgumentException("only samples of one data set can be paired");
        }
        ToDoubleFunction<double[]> first = weighted(metric, before);
        ToDoubleFunction<double[]> second = weighted(metric, after);
        return drawn(clusters, weights -> second.applyAsDouble(weights) - first.applyAsDouble(weights));
    }

    private double[] drawn(int clusters, ToDoubleFunction<double[]> figure) {
        SplittableRandom random = new SplittableRandom(seed);
        double[] weights = new double[clusters];
        double[] drawn = new double[draws];
        Arrays.setAll(drawn, unused -> figure.applyAsDouble(resample(weights, random)));
        return drawn;
    }

    /** A permutation test that swaps the two judges within random clusters. It holds at any sample size. */
    private double swapTest(Metric metric, List<Sample> before, List<Sample> after, double observed) {
        List<ToDoubleFunction<double[]>> parts = IntStream.range(0, before.size())
                .mapToObj(part -> swapping(metric, before.get(part), after.get(part)))
                .toList();
        double[] swapped = new double[before.get(0).clusters()];
        SplittableRandom random = new SplittableRandom(seed);
        int asLarge = 0;
        for (int i = 0; i < draws; i++) {
            Arrays.setAll(swapped, cluster -> random.nextBoolean() ? 1 : 0);
            double difference = meanOver(parts, part -> part.applyAsDouble(swapped));
            asLarge += Math.abs(difference) < Math.abs(observed) - ROUNDING ? 0 : 1;
        }
        return (asLarge + 1.0) / (draws + 1);
    }

    /** The difference, if the judges change places in the clusters whose weight is 1. */
    private static ToDoubleFunction<double[]> swapping(Metric metric, Sample before, Sample after) {
        List<Metric> only = List.of(metric);
        double[] all = new double[before.clusters()];
        Arrays.fill(all, 1);
        Totals allFirst = new WeightedTotals(before, only).under(all);
        Totals allSecond = new WeightedTotals(after, only).under(all);
        WeightedTotals first = new WeightedTotals(before, only);
        WeightedTotals second = new WeightedTotals(after, only);
        return swapped -> {
            first.under(swapped);
            second.under(swapped);
            return metric.of(count -> allSecond.of(count) - second.of(count) + first.of(count))
                    - metric.of(count -> allFirst.of(count) - first.of(count) + second.of(count));
        };
    }

    private static ToDoubleFunction<double[]> weighted(Metric metric, List<Sample> parts) {
        List<WeightedTotals> totals = parts.stream()
                .map(part -> new WeightedTotals(part, List.of(metric)))
                .toList();
        return weights -> meanOver(totals, part -> metric.of(part.under(weights)));
    }

    private static <T> double meanOver(List<T> parts, ToDoubleFunction<T> figure) {
        double sum = 0;
        for (T part : parts) {
            sum += figure.applyAsDouble(part);
        }
        return sum / parts.size();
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
