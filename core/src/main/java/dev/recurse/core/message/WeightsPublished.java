package dev.recurse.core.message;

import dev.recurse.core.weights.WeightVersion;

/**
 * A step's weights are whole in the store and the step is committed. Workers may load them early.
 *
 * @param checkpoint whether the learner now waits for the monitor's decision
 */
public record WeightsPublished(String run, int step, WeightVersion weights, boolean checkpoint) {}
