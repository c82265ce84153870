package dev.recurse.core.loop;

import dev.recurse.core.loop.World.Commit;
import dev.recurse.core.rollout.Rollout;
import dev.recurse.core.step.RewardedGroup;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;

/** What must hold after every event of a simulation. */
enum Rule {
    ONLY_THE_HOLDER_COMMITS,
    EACH_STEP_ONCE,
    THE_MONITOR_DECIDES,
    EACH_INSTANCE_ONCE,
    VERSIONS_ARE_NAMED,
    NO_GOLD_IN_THE_REWARD,
    UNSCORED_IS_NO_REWARD,
    TOKEN_IDS_TRAVEL,
    NEEDED_FILES_ARE_WHOLE,
    NOTHING_IS_LEFT_BEHIND,
    NO_RUN_HANGS,
    WEIGHTS_ARE_THOSE_OF_A_CALM_RUN;

    /** An event commits at most once, and a commit never changes, so each is looked at as it appears. */
    boolean holds(World now, List<Commit> calm) {
        Commit fresh = now.committedJustNow;
        return switch (this) {
            case NEEDED_FILES_ARE_WHOLE -> now.files.containsAll(now.needed());
            case NOTHING_IS_LEFT_BEHIND -> !now.finallySwept || now.needed().containsAll(now.files);
            case NO_RUN_HANGS -> now.events < Simulation.ROUGH_EVENTS + 10_000;
            default -> fresh == null || holdsOf(fresh, now, calm);
        };
    }

    private boolean holdsOf(Commit fresh, World now, List<Commit> calm) {
        int step = fresh.milestone().step();
        Commit before = step == 0 ? null : now.commits.get(step - 1);
        return switch (this) {
            case ONLY_THE_HOLDER_COMMITS -> fresh.epoch() == now.epoch;
            case EACH_STEP_ONCE -> step == now.commits.size() - 1;
            case EACH_INSTANCE_ONCE -> instances(fresh).equals(instances(calm.get(step)));
            case THE_MONITOR_DECIDES ->
                before == null || !before.milestone().checkpoint() || now.decisions.containsKey(step - 1);
            case VERSIONS_ARE_NAMED ->
                eachRollout(
                        fresh,
                        (rollout, reward) -> rollout.text().equals(Workers.signature(before.weights()))
                                && rollout.audit().text().equals(Workers.signature(before.weights())));
            case NO_GOLD_IN_THE_REWARD ->
                eachRollout(
                        fresh,
                        (rollout, reward) -> rollout.audit().score() == null
                                || reward.equals(
                                        OptionalDouble.of(rollout.audit().score())));
            case UNSCORED_IS_NO_REWARD ->
                eachRollout(fresh, (rollout, reward) -> rollout.audit().score() != null || reward.isEmpty());
            case TOKEN_IDS_TRAVEL -> now.sampledTokens.containsAll(fresh.trainedTokens());
            case WEIGHTS_ARE_THOSE_OF_A_CALM_RUN ->
                fresh.weights().equals(calm.get(step).weights());
            default -> throw new AssertionError(this + " is not about a commit");
        };
    }

    private static List<Integer> instances(Commit commit) {
        return commit.groups().stream().map(RewardedGroup::instance).sorted().toList();
    }

    private static boolean eachRollout(Commit commit, BiPredicate<Rollout, OptionalDouble> test) {
        return commit.groups().stream()
                .allMatch(group -> IntStream.range(0, group.rewards().size())
                        .allMatch(i -> test.test(
                                group.group().rollouts().get(i), group.rewards().get(i))));
    }
}
