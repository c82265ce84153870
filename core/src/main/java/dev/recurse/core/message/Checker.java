package dev.recurse.core.message;

import dev.recurse.core.prompt.Readout;
import dev.recurse.core.weights.WeightVersion;

/** Who audits a task's rollouts, and how. */
public record Checker(WeightVersion weights, Readout readout) {}
