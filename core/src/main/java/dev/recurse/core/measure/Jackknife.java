package dev.recurse.core.measure;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.statistics.descriptive.Variance;

/** {@link Bootstrap#pairedError} at a hundredth of the cost, by leaving out one cluster at a time. */
public final class Jackknife {
    private Jackknife() {}

    public static double pairedError(Metric metric, Sample before, Sample after) {
        double[] first = leavingOneOut(metric, before);
        double[] second = leavingOneOut(metric, after);
        Variance spread = Variance.create().setBiased(true);
        for (int cluster = 0; cluster < first.length; cluster++) {
            spread.accept(second[cluster] - first[cluster]);
        }
        return Math.sqrt((first.length - 1) * spread.getAsDouble());
    }

    private static double[] leavingOneOut(Metric metric, Sample sample) {
        double[] values = new double[sample.clusters()];
        Arrays.fill(values, 1);
        Totals all = new WeightedTotals(sample, List.of(metric)).under(values);
        Arrays.setAll(
                values,
                cluster -> metric.of(count -> {
                    double[] column = sample.columns().get(count);
                    return column == null ? 0 : all.of(count) - column[cluster];
                }));
        return values;
    }
}
