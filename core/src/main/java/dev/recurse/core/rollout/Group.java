package dev.recurse.core.rollout;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rollouts of one call, within which advantages are normalised.
 *
 * @param firstCriterion the index in the whole rubric of the call's first criterion
 * @param prompt the token ids that the judge read; empty outside training
 * @param rollouts the sampled replies, in the order of their seeds
 * @param greedy the reply at temperature 0, if it was asked for. It is never audited.
 */
public record Group(
        int firstCriterion,
        int criteria,
        int[] prompt,
        List<Rollout> rollouts,
        @Nullable Rollout greedy) {
    public Group withRollouts(List<Rollout> others) {
        return new Group(firstCriterion, criteria, prompt, others, greedy);
    }
}
