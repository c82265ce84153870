package dev.recurse.core.measure;

import java.util.Collection;
import java.util.List;

/** A sample's totals under a weight for each cluster. It is reused from draw to draw. */
final class WeightedTotals implements Totals {
    private final int[] ordinals;
    private final double[][] columns;
    private final double[] totals = new double[Count.values().length];

    @SuppressWarnings("EnumOrdinal") // An array index in the innermost loop, never stored.
    WeightedTotals(Sample sample, Collection<Metric> metrics) {
        List<Count> needed = metrics.stream()
                .flatMap(metric -> metric.counts().stream())
                .distinct()
                .filter(sample.columns()::containsKey)
                .toList();
        ordinals = needed.stream().mapToInt(Count::ordinal).toArray();
        columns = needed.stream().map(sample.columns()::get).toArray(double[][]::new);
    }

    WeightedTotals under(double[] weights) {
        for (int c = 0; c < columns.length; c++) {
            double[] column = columns[c];
            double total = 0;
            for (int cluster = 0; cluster < weights.length; cluster++) {
                total += weights[cluster] * column[cluster];
            }
            totals[ordinals[c]] = total;
        }
        return this;
    }

    @Override
    @SuppressWarnings("EnumOrdinal")
    public double of(Count count) {
        return totals[count.ordinal()];
    }
}
