package dev.recurse.core.message;

import dev.recurse.core.rollout.Problem;
import dev.recurse.core.weights.WeightVersion;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a task, or why there can be none. A failure has no stamps and no groups.
 *
 * @param checker null if the task was not audited
 */
public record TaskResult(
        TaskKey key,
        Judged judged,
        @Nullable Stamp judge,
        @Nullable Stamp checker,
        @Nullable Problem failure) {

    public static TaskResult failed(TaskKey key, Problem failure) {
        return new TaskResult(key, new Judged(List.of(), 0, 0), null, null, failure);
    }

    /** Whether exactly these weights made it. A result from any others must be dropped and asked for again. */
    public boolean madeWith(WeightVersion judgeWeights, @Nullable WeightVersion checkerWeights) {
        return judge != null
                && judge.weights().equals(judgeWeights)
                && Objects.equals(checker == null ? null : checker.weights(), checkerWeights);
    }
}
