package dev.recurse.gateway.evaluation;

import org.jspecify.annotations.Nullable;

/**
 * The body of {@code POST /v1/evaluations}.
 *
 * @param sampled whether to measure replies at temperature 1 too
 * @param seed of those replies, and of the bootstrap
 */
record EvaluationRequest(
        @Nullable String dataset,
        @Nullable String judge,
        @Nullable Boolean sampled,
        @Nullable Long seed) {}
