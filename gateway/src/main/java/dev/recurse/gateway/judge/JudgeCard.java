package dev.recurse.gateway.judge;

import dev.recurse.core.prompt.JudgeSpec;
import dev.recurse.core.weights.Artifact;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.gateway.lineage.LabelSource;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A judge version as the API shows it.
 *
 * @param judge {@code name@N}
 * @param sha256 of the adapter's weights; null for an untrained model
 * @param validation of its checkpoint, on the set that also selected it
 * @param evaluations the latest that succeeded
 */
record JudgeCard(
        String judge,
        String name,
        int version,
        List<String> aliases,
        String model,
        String modelCommit,
        @Nullable String sha256,
        @Nullable String run,
        @Nullable Integer step,
        List<LabelSource> labelSources,
        @Nullable Agreement validation,
        List<Agreement> evaluations,
        JudgeSpec spec,
        Instant createdAt) {
    /**
     * How well the judge agrees with a data set's labels.
     *
     * @param source the run or evaluation that measured it
     */
    record Agreement(String source, String dataset, JsonNode metrics) {}

    static JudgeCard of(JudgeVersion judge, @Nullable Agreement validation, List<Agreement> evaluations) {
        WeightVersion weights = judge.plan().weights();
        Artifact adapter = weights.adapter();
        return new JudgeCard(
                judge.reference(),
                judge.name(),
                judge.version(),
                judge.aliases(),
                weights.base().name(),
                weights.base().commit(),
                adapter == null ? null : adapter.sha256(),
                judge.run(),
                judge.step(),
                judge.lineage().labelSources(),
                validation,
                evaluations,
                judge.plan().spec(),
                judge.createdAt());
    }
}
