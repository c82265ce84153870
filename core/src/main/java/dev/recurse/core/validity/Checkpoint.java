package dev.recurse.core.validity;

import dev.recurse.core.measure.Measured;
import dev.recurse.core.measure.Metric;
import dev.recurse.core.measure.Sample;
import java.util.List;

/**
 * A step's weights, as validation saw them.
 *
 * @param extra in the order of the run's {@code extraValidation}
 */
public record Checkpoint(int step, Measured validation, List<Measured> extra) {
    Sample sampled() {
        return validation.sampled();
    }

    /** On the validation set's sampled rollouts. */
    double value(Metric metric) {
        return sampled().value(metric);
    }
}
