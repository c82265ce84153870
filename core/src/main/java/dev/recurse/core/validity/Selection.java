package dev.recurse.core.validity;

import dev.recurse.core.measure.Metric;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** Chooses among a run's checkpoints, which come in order from step 0. */
public final class Selection {
    /** Accuracy is over the replies that parse, so a judge could raise it by failing on the hard instances. */
    private static final double COVERAGE_SLACK = 0.05;

    private static final double ROUNDING = 1e-12;

    private Selection() {}

    /** The highest PAV, and the earlier step on a tie. Empty while none has a PAV. */
    public static Optional<Checkpoint> of(List<Checkpoint> checkpoints) {
        return highest(eligible(checkpoints), checkpoint -> checkpoint.value(Metric.PAV));
    }

    static List<Checkpoint> eligible(List<Checkpoint> checkpoints) {
        double floor = checkpoints.get(0).value(Metric.COVERAGE) - COVERAGE_SLACK - ROUNDING;
        return checkpoints.stream()
                .filter(checkpoint -> {
                    double coverage = checkpoint.value(Metric.COVERAGE);
                    return coverage > 0 && coverage >= floor;
                })
                .toList();
    }

    static Optional<Checkpoint> highest(List<Checkpoint> checkpoints, ToDoubleFunction<Checkpoint> figure) {
        Checkpoint best = null;
        double highest = Double.NEGATIVE_INFINITY;
        for (Checkpoint checkpoint : checkpoints) {
            double value = figure.applyAsDouble(checkpoint);
            if (value > highest + ROUNDING) {
                best = checkpoint;
                highest = value;
            }
        }
        return Optional.ofNullable(best);
    }
}
