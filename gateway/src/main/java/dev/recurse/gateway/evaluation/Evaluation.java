package dev.recurse.gateway.evaluation;

import dev.recurse.gateway.run.Status;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A judge version, measured on a labelled set.
 *
 * @param total the instances that can be measured; null while it is queued
 * @param metrics of the greedy replies, which are what serving gives; null until it has succeeded
 * @param sampledMetrics of four replies at temperature 1, if they were asked for
 */
record Evaluation(
        String id,
        Status status,
        String dataset,
        String judge,
        boolean sampled,
        long seed,
        @Nullable Integer total,
        int completed,
        @Nullable JsonNode metrics,
        @Nullable JsonNode sampledMetrics,
        @Nullable String error,
        List<String> warnings,
        Instant createdAt,
        @Nullable Instant finishedAt) {}
