package dev.recurse.core.objective;

import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Rollout;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Where an instance's rewards come from. A rollout that failed the gate never has one. */
@FunctionalInterface
public interface RewardSource {
    /** Returns a reward from 0 to 4, or none, for each of the group's rollouts. */
    List<OptionalDouble> rewards(Group group);

    /** The checker's score. */
    static RewardSource checker() {
        return group -> group.rollouts().stream().map(Rollout::score).toList();
    }

    /** For traces that are imitated as they are. */
    static RewardSource none() {
        return group -> eachValid(group, rollout -> OptionalDouble.empty());
    }

    /** Agreement with the majority of the group's valid rollouts, criterion by criterion. A tie counts half. */
    static RewardSource vote() {
        return group -> eachValid(
                group,
                rollout -> IntStream.range(0, group.criteria())
                        .mapToDouble(k -> agreement(group, k, rollout.verdicts().get(k)))
                        .average());
    }

    /** The paper's U, from the instance's labels. */
    static RewardSource gold(Labels labels) {
        return group -> eachValid(group, rollout -> labels.shareCorrect(group.firstCriterion(), rollout.verdicts()));
    }

    private static List<OptionalDouble> eachValid(Group group, Function<Rollout, OptionalDouble> share) {
        return group.rollouts().stream()
                .map(rollout -> rollout.passedGate() ? share.apply(rollout) : OptionalDouble.empty())
                .map(found -> found.stream().map(value -> 4 * value).findFirst())
                .toList();
    }

    private static double agreement(Group group, int criterion, Verdict verdict) {
        int margin = group.rollouts().stream()
                .filter(Rollout::passedGate)
                .mapToInt(rollout -> rollout.verdicts().get(criterion) == verdict ? 1 : -1)
                .sum();
        return (Integer.signum(margin) + 1) / 2.0;
    }
}
