package dev.recurse.core.step;

import org.jspecify.annotations.Nullable;

/** What a step's updates did; {@link StepMetrics} explains the fields. */
public record Learning(
        double loss,
        double gradNorm,
        double clipRate,
        int updates,
        int skippedUpdates,
        @Nullable Double logProbGap) {}
