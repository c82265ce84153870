package dev.recurse.core.plan;

import dev.recurse.core.prompt.JudgeSpec;
import dev.recurse.core.weights.WeightVersion;

/** A judge that can be served: its weights and its spec. */
public record JudgePlan(WeightVersion weights, JudgeSpec spec) {}
