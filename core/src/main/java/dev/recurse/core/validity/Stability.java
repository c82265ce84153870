package dev.recurse.core.validity;

import dev.recurse.core.measure.Bootstrap;
import dev.recurse.core.measure.Gain;
import dev.recurse.core.measure.Metric;
import dev.recurse.core.run.DataOrder;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** How much the selection would have changed with other luck or another weighting. */
public final class Stability {
    private static final int FOLDS = 3;

    /**
     * The weights λ for which accuracy + λ × fidelity selects what PAV does, whose λ is 2.
     *
     * @param high null if there is no upper end
     */
    public record LambdaRange(double low, @Nullable Double high) {}

    private Stability() {}

    /** The steps that could have won and whose PAV a paired test cannot tell from the best. */
    static List<Integer> validityWindow(List<Checkpoint> checkpoints, Checkpoint best, Bootstrap bootstrap) {
        return Selection.eligible(checkpoints).stream()
                .filter(other -> other.step() == best.step()
                        || !Gain.fell(bootstrap.gain(Metric.PAV, best.sampled(), other.sampled())))
                .map(Checkpoint::step)
                .toList();
    }

    /** The step that is selected when each third of the validation set is left out in turn. */
    static List<Integer> foldSteps(List<Checkpoint> checkpoints, long seed) {
        List<Integer> shuffled =
                DataOrder.shuffled(seed, checkpoints.get(0).sampled().clusters());
        if (shuffled.size() < FOLDS) {
            return List.of();
        }
        List<Checkpoint> eligible = Selection.eligible(checkpoints);
        return IntStream.range(0, FOLDS)
                .mapToObj(fold -> Selection.highest(
                        eligible,
                        checkpoint -> checkpoint
                                .sampled()
                                .value(Metric.PAV, cluster -> shuffled.get(cluster) % FOLDS != fold)))
                .flatMap(Optional::stream)
                .map(Checkpoint::step)
                .toList();
    }

    /** Each rival is a straight line in λ, which crosses the best's at most once. */
    static LambdaRange lambdaRange(List<Checkpoint> checkpoints, Checkpoint best) {
        double low = 0;
        double high = Double.POSITIVE_INFINITY;
        for (Checkpoint rival : Selection.eligible(checkpoints)) {
            double accuracyDeficit = rival.value(Metric.RULE_ACCURACY) - best.value(Metric.RULE_ACCURACY);
            double fidelityLead = best.value(Metric.CHECKER_FIDELITY) - rival.value(Metric.CHECKER_FIDELITY);
            if (fidelityLead > 1e-9) {
                low = Math.max(low, accuracyDeficit / fidelityLead);
            } else if (fidelityLead < -1e-9) {
                high = Math.min(high, accuracyDeficit / fidelityLead);
            }
        }
        return new LambdaRange(low, Double.isFinite(high) ? high : null);
    }
}
