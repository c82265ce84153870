package dev.recurse.engine.generate;

import java.util.List;

/**
 * One reply to generate.
 *
 * @param temperature 0 is greedy. There is no top-k or top-p, so that the trainer's probabilities are the sampler's.
 * @param seed the only source of this reply's randomness
 */
public record Sequence(int[] prompt, List<Segment> reply, double temperature, long seed) {}
