package dev.recurse.engine.train;

/**
 * What an optimizer step did.
 *
 * @param gradNorm before clipping
 * @param applied false if the norm was not finite, which leaves the weights and the optimizer as they were
 */
public record Update(double gradNorm, boolean applied) {}
