package dev.recurse.core.objective;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;

/** The paper's group-relative advantages. */
public final class Advantages {
    private static final double EPSILON = 1e-6;

    private Advantages() {}

    /**
     * (R - mean) / (population standard deviation + 1e-6) over the rollouts that have a reward. One without stays
     * without: it is left out of the statistics, never counted as 0.
     */
    public static List<OptionalDouble> of(List<OptionalDouble> rewards) {
        double[] valid =
                rewards.stream().flatMapToDouble(OptionalDouble::stream).toArray();
        // Equal rewards are tested for, since the rounding of their mean would be blown up by the tiny divisor.
        boolean flat = Arrays.stream(valid).distinct().count() <= 1;
        double mean = Arrays.stream(valid).average().orElse(0);
        double deviation = Math.sqrt(
                Arrays.stream(valid).map(r -> (r - mean) * (r - mean)).average().orElse(0));
        return rewards.stream()
                .map(reward -> reward.isEmpty()
                        ? reward
                        : OptionalDouble.of(flat ? 0 : (reward.getAsDouble() - mean) / (deviation + EPSILON)))
                .toList();
    }
}
