package dev.recurse.core.message;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.prompt.JudgeSpec;
import dev.recurse.core.weights.WeightVersion;

/** One instance with all its calls, so that they share their prefix on one worker. */
public record JudgeRequest(Evidence evidence, JudgeSpec spec, WeightVersion weights, Sampling sampling) {}
