package dev.recurse.core.step;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a training step did. A mean over nothing is null.
 *
 * @param validRate the share of rollouts that passed the gate
 * @param scoredRate the share of those that got a reward
 * @param scoreHistogram rollouts by reward, rounded to the tiers 0 to 4
 * @param gradientGroupRate the share of groups that carried a gradient
 * @param duplicateRate the share of rollouts that repeat an earlier one of their group
 * @param loss near 0 by construction, since a group's advantages sum to 0; gradNorm shows whether it learns
 * @param gradNorm before clipping, as a mean over the step's updates; 0 if there was none
 * @param updates optimizer updates that were applied
 * @param skippedUpdates those that were not, because their gradient was not finite
 * @param logProbGap the mean absolute difference, for each token, between the sampler's and the learner's log-probability
 * @param samplingSeconds both passes, from the first task to the last score
 * @param syncSeconds saving and storing the weights
 */
public record StepMetrics(
        int step,
        @Nullable Double meanReward,
        double validRate,
        @Nullable Double scoredRate,
        @Nullable Double yesRate,
        List<Integer> scoreHistogram,
        double gradientGroupRate,
        double duplicateRate,
        double judgeTokens,
        double judgeTruncationRate,
        @Nullable Double checkerTokens,
        @Nullable Double checkerTruncationRate,
        double loss,
        double gradNorm,
        double clipRate,
        int updates,
        int skippedUpdates,
        @Nullable Double logProbGap,
        double seconds,
        double samplingSeconds,
        double learningSeconds,
        double syncSeconds,
        double tokensPerSecond) {}
