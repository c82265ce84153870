package dev.recurse.core.message;

import dev.recurse.core.weights.WeightVersion;

/** The weights that a worker really used, and the device that it ran them on. */
public record Stamp(WeightVersion weights, String device) {}
