package dev.recurse.core.step;

import dev.recurse.core.instance.Verdict;
import dev.recurse.core.rollout.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A group as it is kept for people to read.
 *
 * @param instance its position in the training set, from 0
 */
public record GroupRecord(int step, int instance, List<String> criteria, List<Entry> rollouts) {
    /** A rollout with what came of it. One without a reward has no advantage, and was not trained on. */
    public record Entry(
            String text,
            List<Verdict> verdicts,
            @Nullable Problem error,
            @Nullable String audit,
            @Nullable Double score,
            @Nullable Problem auditError,
            @Nullable Double reward,
            @Nullable Double advantage) {}
}
