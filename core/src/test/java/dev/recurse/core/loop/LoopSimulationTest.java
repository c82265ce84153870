package dev.recurse.core.loop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.message.Decision;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Problem;
import dev.recurse.core.rollout.Rollout;
import dev.recurse.core.run.RunConfig;
import dev.recurse.core.run.TestRuns;
import dev.recurse.core.step.Learning;
import dev.recurse.core.step.RewardedGroup;
import dev.recurse.core.step.StepMetrics;
import dev.recurse.core.step.StepSummary;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The loop's decisions under seeded faults, with every {@link Rule} checked after every event. */
class LoopSimulationTest {
    private static final int SCHEDULES = 1000;

    @Test
    void aCalmRunTakesEachStepAndItsWeightsMove() {
        List<World.Commit> calm = Simulation.calm();

        assertThat(calm).map(commit -> commit.milestone().step()).containsExactly(0, 1, 2, 3, 4, 5, 6, 7);
        assertThat(calm)
                .filteredOn(commit -> commit.milestone().checkpoint())
                .map(commit -> commit.milestone().step())
                .containsExactly(0, 3, 6, 7);
    }

    @Test
    void noScheduleBreaksARuleAndEveryRunEnds() {
        Map<String, Integer> happened = new HashMap<>();
        for (int seed = 0; seed < SCHEDULES; seed++) {
            Simulation simulation = new Simulation(seed, null);

            assertThat(simulation.brokenRule()).as("seed %d", seed).isEmpty();
            assertThat(simulation.world.commits).as("seed %d", seed).hasSize(8);
            simulation.world.happened.forEach((what, times) -> happened.merge(what, times, Integer::sum));
        }

        assertThat(happened)
                .containsEntry("a run has SUCCEEDED", SCHEDULES)
                .containsKeys("a learner dies", "a commit is fenced out", "a run has FAILED", "stale weights")
                .allSatisfy((what, times) -> assertThat(times).as(what).isGreaterThan(20));
    }

    @ParameterizedTest
    @EnumSource
    void aPlantedFaultIsCaughtByItsRule(Bug bug) {
        Optional<Rule> first = IntStream.range(0, SCHEDULES)
                .mapToObj(seed -> new Simulation(seed, bug).brokenRule())
                .flatMap(Optional::stream)
                .findFirst();

        assertThat(first).contains(bug.breaks);
    }

    @Test
    void everyRuleHasAPlantedFault() {
        assertThat(Stream.of(Bug.values()).map(bug -> bug.breaks)).contains(Rule.values());
    }

    @Test
    void theMonitorCanStopOrFailARun() {
        Milestone checkpoint = new Milestone(3, 0, true, false);
        assertThat(Move.after(
                        checkpoint, step -> Optional.of(new Decision("run", step, Decision.Action.STOP, "PAV fell"))))
                .isEqualTo(new Move.Succeed("PAV fell"));
        assertThat(Move.after(
                        checkpoint, step -> Optional.of(new Decision("run", step, Decision.Action.FAIL, "no judge"))))
                .isEqualTo(new Move.Fail("no judge"));
    }

    @ParameterizedTest
    @CsvSource({"true,14", "false,100"})
    void flatStepsEndARunOnlyAsEarlyStopping(boolean earlyStopping, int lastStep) {
        RunConfig config = TestRuns.config(Map.of("steps", 100, "evalEvery", 3, "earlyStopping", earlyStopping));
        StepMetrics flat = new StepMetrics(
                1, 4.0, 1, 1.0, 1.0, List.of(), 0, 0, 1, 0, null, null, 0, 0, 0, 0, 0, null, 1, 1, 0, 0, 1);
        assertThat(Stream.iterate(Milestone.first(config), at -> at.next(config, flat))
                        .filter(Milestone::last)
                        .findFirst()
                        .map(Milestone::step))
                .contains(lastStep);
    }

    @Test
    void stepsWithNoValidRolloutHaveFiniteMetricsAndEndTheRunAtACheckpoint() {
        RunConfig config = TestRuns.config(Map.of("steps", 100, "evalEvery", 50, "earlyStopping", false));
        Rollout malformed = new Rollout("?", 1, List.of(), List.of(), new Problem(Problem.MALFORMED, ""), null, null);
        List<OptionalDouble> none = List.of(OptionalDouble.empty());
        RewardedGroup group =
                new RewardedGroup(0, List.of("C"), new Group(0, 1, new int[0], List.of(malformed), null), none, none);
        StepMetrics metrics =
                StepSummary.of(1, List.of(group), new Learning(0, 0, 0, 0, 0, null), new StepSummary.Seconds(0, 0, 0));
        assertThat(metrics.toString()).doesNotContain("NaN").doesNotContain("Infinity");
        assertThat(metrics.meanReward()).isNull();

        Milestone last = Stream.iterate(Milestone.first(config), at -> at.next(config, metrics))
                .filter(Milestone::last)
                .findFirst()
                .orElseThrow();
        assertThat(last).isEqualTo(new Milestone(5, 5, true, true));
        assertThat(Move.after(last, step -> Optional.of(new Decision("run", step, Decision.Action.GO_ON, null)))
                        .toString())
                .contains("5 steps in a row changed no weight");
    }
}
