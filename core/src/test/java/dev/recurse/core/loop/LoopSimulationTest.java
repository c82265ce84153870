package dev.recurse.core.loop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.message.Decision;
import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.Judged;
import dev.recurse.core.message.Stamp;
import dev.recurse.core.message.TaskResult;
import dev.recurse.core.objective.RewardSource;
import dev.recurse.core.rollout.Audit;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Problem;
import dev.recurse.core.rollout.Rollout;
import dev.recurse.core.run.DataOrder;
import dev.recurse.core.run.RunConfig;
import dev.recurse.core.run.TestRuns;
import dev.recurse.core.step.Learning;
import dev.recurse.core.step.RewardedGroup;
import dev.recurse.core.step.StepMetrics;
import dev.recurse.core.step.StepSummary;
import dev.recurse.core.weights.Artifact;
import dev.recurse.core.weights.WeightVersion;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The learner's decisions against a network that loses, copies and reorders, workers that fail or use stale weights,
 * and crashes. "Weights" are a digest of everything that was trained on, in order, so any slip changes them.
 */
class LoopSimulationTest {
    private static final RunConfig CONFIG = TestRuns.config(Map.of("steps", 7, "batchSize", 4, "rollouts", 2));
    private static final Evidence EVIDENCE = new Evidence(List.of(), "", List.of("C"));

    private static final class Simulation {
        private final SplittableRandom random;
        private final double faults;
        private final List<Object> network = new ArrayList<>();
        private final List<Milestone> commits = new ArrayList<>();
        private final List<WeightVersion> weights = new ArrayList<>();
        private final Map<Integer, Decision> decisions = new HashMap<>();
        private StepCollection collecting;

        Simulation(long seed, double faults) {
            this.random = new SplittableRandom(seed);
            this.faults = faults;
        }

        Move run() {
            for (int event = 0; event < 100_000; event++) {
                Move move = Move.after(
                        commits.isEmpty() ? null : commits.get(commits.size() - 1),
                        step -> Optional.ofNullable(decisions.get(step)));
                if (move instanceof Move.Start) {
                    commit(Milestone.first(CONFIG), 0);
                } else if (move instanceof Move.Await await) {
                    decisions.put(await.step(), new Decision("run", await.step(), Decision.Action.GO_ON, null));
                } else if (!(move instanceof Move.Train train)) {
                    return move;
                } else if (!work(train.from())) {
                    return new Move.Fail(collecting.failure());
                }
            }
            throw new AssertionError("the run hangs");
        }

        private boolean work(Milestone from) {
            int step = from.step() + 1;
            if (collecting == null || random.nextDouble() < faults / 10) {
                Map<Integer, Evidence> batch = new LinkedHashMap<>();
                DataOrder.batch(CONFIG.seed(), 10, CONFIG.batchSize(), step).forEach(at -> batch.put(at, EVIDENCE));
                collecting = StepCollection.of("run", CONFIG, step, weights.get(from.step()), weights.get(0), batch);
                network.addAll(collecting.missing());
            }
            if (network.isEmpty()) {
                network.addAll(collecting.missing());
            }
            Object message = network.remove(faults == 0 ? 0 : random.nextInt(network.size()));
            if (random.nextDouble() < faults) {
                network.add(message);
            }
            if (random.nextDouble() < faults) {
                return true;
            }
            if (message instanceof JudgeTask task) {
                network.add(answer(task));
                return true;
            }
            TaskResult result = (TaskResult) message;
            StepCollection.Receipt receipt = collecting.receive(result);
            if (receipt == StepCollection.Receipt.ASK_AGAIN) {
                network.add(collecting.task(result.key()));
            }
            if (collecting.missing().isEmpty()) {
                List<RewardedGroup> groups = collecting.rewarded(at -> RewardSource.checker()).stream()
                        .flatMap(List::stream)
                        .toList();
                StepMetrics metrics = StepSummary.of(
                        step, groups, new Learning(0, 1, 0, 1, 0, 0.0), new StepSummary.Seconds(0, 0, 0));
                commit(
                        from.next(CONFIG, metrics),
                        groups.stream()
                                .map(group -> group.forReaders(step))
                                .toList()
                                .toString()
                                .hashCode());
                collecting = null;
            }
            return receipt != StepCollection.Receipt.HOPELESS;
        }

        private TaskResult answer(JudgeTask task) {
            if (random.nextDouble() < faults / 20) {
                return TaskResult.failed(task.key(), new Problem(Problem.FAILED, "out of memory"));
            }
            WeightVersion judge = perhapsStale(task.request().weights());
            WeightVersion checker = perhapsStale(task.checker().weights());
            String text = task.request().sampling().seed() + " by " + judge;
            Rollout rollout = new Rollout(
                    text, 1, List.of(Verdict.YES), List.of(), null, null, new Audit("by " + checker, 1, 4.0, null));
            Judged judged = new Judged(List.of(new Group(0, 1, new int[0], List.of(rollout), null)), 1, 1);
            return new TaskResult(task.key(), judged, new Stamp(judge, "cpu"), new Stamp(checker, "cpu"), null);
        }

        private WeightVersion perhapsStale(WeightVersion named) {
            return random.nextDouble() < faults / 10 ? weights.get(random.nextInt(weights.size())) : named;
        }

        private void commit(Milestone milestone, int digest) {
            commits.add(milestone);
            weights.add(
                    new WeightVersion(TestRuns.BASE, new Artifact("step-" + milestone.step(), String.valueOf(digest))));
        }
    }

    @Test
    void faultsChangeNoWeightAndEveryRunEnds() {
        Simulation calm = new Simulation(0, 0);
        assertThat(calm.run()).isEqualTo(new Move.Succeed("All steps were taken."));
        assertThat(calm.commits).extracting(Milestone::step).containsExactly(0, 1, 2, 3, 4, 5, 6, 7);
        assertThat(calm.decisions).containsOnlyKeys(0, 3, 6, 7);
        int succeeded = 0;
        for (int seed = 0; seed < 1000; seed++) {
            Simulation rough = new Simulation(seed, 0.25);
            if (rough.run() instanceof Move.Fail failure) {
                assertThat(failure.reason()).contains("could not be sampled");
                assertThat(calm.weights).startsWith(rough.weights.toArray(WeightVersion[]::new));
            } else {
                assertThat(rough.weights).as("seed %d", seed).isEqualTo(calm.weights);
                succeeded++;
            }
        }
        assertThat(succeeded).isGreaterThan(950);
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
