package dev.recurse.engine.generate;

import java.util.List;
import java.util.Set;

/**
 * Sequences that are generated together. Whatever tokens they share from their start are computed and stored once.
 *
 * @param isolated whether the results must be the same, bit for bit, whatever else runs or is cached
 */
public record GenerationRequest(List<Sequence> sequences, Set<Integer> stopTokens, boolean isolated) {}
