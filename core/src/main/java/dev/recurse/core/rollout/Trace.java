package dev.recurse.core.rollout;

import java.util.Map;

/**
 * A rollout as the sampler produced it, so that the learner never tokenizes text again.
 *
 * @param drawn the positions in {@code tokens} that the model chose; the others are fixed text
 * @param logProbs the sampler's, one for each drawn position
 * @param allowed for each position that was a choice, the tokens that it was drawn among
 */
public record Trace(int[] tokens, int[] drawn, float[] logProbs, Map<Integer, int[]> allowed) {}
