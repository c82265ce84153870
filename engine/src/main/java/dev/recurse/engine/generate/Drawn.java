package dev.recurse.engine.generate;

/**
 * A token of a reply that the model chose.
 *
 * @param position its index in the reply
 * @param allowed the tokens that it was drawn among; empty for the whole vocabulary
 * @param logProb renormalised over {@code allowed}, at the sequence's temperature (at 1 for a greedy one)
 */
public record Drawn(int position, int[] allowed, float logProb) {}
