package dev.recurse.gateway.prepare;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The body of {@code POST /v1/preparations}, with the options of exactly one kind.
 *
 * @param name of what it makes, before the part's name; the data set's by default
 * @param maxFailures how many model calls may fail, and be left out, before the job does
 */
record PreparationRequest(
        @Nullable String dataset,
        @Nullable String name,
        @Nullable Long seed,
        @Nullable Integer maxFailures,
        @Nullable SplitOptions split,
        @Nullable SampleOptions sample,
        @Nullable ResponsesOptions responses,
        @Nullable PanelOptions panel,
        @Nullable HardOptions hard,
        @Nullable VerifyOptions verify) {

    /**
     * A cluster split.
     *
     * @param shares by the name of the part; only their ratios matter
     * @param rubrics whether near-duplicate rubrics join instances, as prompts do
     */
    record SplitOptions(
            @Nullable Map<String, Double> shares,
            @Nullable Double similarity,
            @Nullable Boolean rubrics) {}

    /** A stratified sample: a share of the groups, or so many of each category. */
    record SampleOptions(
            @Nullable Double fraction, @Nullable Integer perCategory) {}

    /** The names of endpoints, by tier. */
    record ResponsesOptions(
            @Nullable List<String> low,
            @Nullable List<String> mid,
            @Nullable List<String> high,
            @Nullable Integer maxTokens,
            @Nullable Double temperature) {}

    record PanelOptions(
            @Nullable List<String> judges, @Nullable String tieBreaker) {}

    /**
     * SV-Hard.
     *
     * @param size in instances
     * @param criteria the most that an instance keeps
     */
    record HardOptions(
            @Nullable String judge,
            @Nullable Integer rollouts,
            @Nullable Integer size,
            @Nullable Integer criteria) {}

    /** Names the data set that a person's checked sheet was uploaded as. */
    record VerifyOptions(@Nullable String sheet) {}
}
