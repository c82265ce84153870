package dev.recurse.core.measure;

import static dev.recurse.core.instance.Verdict.NO;
import static dev.recurse.core.instance.Verdict.YES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.rollout.Audit;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Problem;
import dev.recurse.core.rollout.Rollout;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Figures that were worked out by hand. */
class MetricTest {
    private static final Labels YES_NO = new Labels(Map.of(0, YES, 1, NO));
    private static final Problem CUT_OFF = new Problem(Problem.TRUNCATED, "cut off");
    private static final Rollout UNPARSED = new Rollout("…", 9, List.of(), List.of(), CUT_OFF, null, null);

    private static Rollout says(Double score, Verdict... verdicts) {
        Audit audit = new Audit("", 10, score, score == null ? CUT_OFF : null);
        return new Rollout(Arrays.toString(verdicts), 4, List.of(verdicts), List.of(), null, null, audit);
    }

    private static Measured.Item item(String group, Labels labels, Rollout greedy, Rollout... rollouts) {
        List<Group> groups = List.of(new Group(0, 2, new int[0], List.of(rollouts), greedy));
        return new Measured.Item(group, Marks.of(groups, labels, rollouts.length, true));
    }

    private static Sample sampled(Rollout... rollouts) {
        return Measured.of(List.of(item(null, YES_NO, says(0.0, YES, YES), rollouts)))
                .sampled();
    }

    @ParameterizedTest
    @CsvSource({
        // U is 4, 2, 0 and 4. The errors are 1, 1, 1 and, for the audit that did not parse, 4.
        "RULE_ACCURACY, 5, 8",
        "COVERAGE, 8, 10",
        "ALL_CORRECT, 2, 4",
        "CHECKER_MAE, 7, 4",
        "CHECKER_FIDELITY, 9, 16",
        "PAV, 14, 24",
        "CONSTANT_CHECKER_PAV, 15, 24",
        "CHECKER_EXACT_MATCH, 0, 4",
        "CHECKER_PEARSON, 1.7320508076, 2",
        "CONCORDANCE, 2.5, 3",
        "HEADROOM, 1, 4",
        "MEAN_SCORE, 7, 3",
        "YES_RATE, 5, 8",
        "JUDGE_PARSE_RATE, 4, 5",
        "JUDGE_TRUNCATION_RATE, 1, 5",
        "JUDGE_TOKENS, 25, 5",
        "CHECKER_PARSE_RATE, 3, 4",
        "CHECKER_TRUNCATION_RATE, 1, 4",
        "CHECKER_TOKENS, 40, 4",
        "SCORED_RATE, 3, 5",
        "EXPLORATION_RATE, 1, 1",
        "GRADIENT_GROUP_RATE, 1, 1"
    })
    void measuresOneGroup(Metric metric, double part, double whole) {
        Sample sample =
                sampled(says(3.0, YES, NO), says(3.0, YES, YES), says(1.0, NO, YES), says(null, YES, NO), UNPARSED);

        assertThat(sample.value(metric)).isCloseTo(part / whole, within(1e-9));
        assertThat(sample.scoreHistogram()).containsExactly(0, 1, 0, 2, 0);
    }

    @ParameterizedTest
    @CsvSource({
        // 3 true YES, 1 false YES, 1 true NO, 2 false NO; 2 more criteria are unscored and 1 has no label.
        "RULE_ACCURACY, 4, 7",
        "MACRO_ACCURACY, 2.5, 4",
        "ALL_CORRECT, 2, 4",
        "COVERAGE, 7, 9",
        "FALSE_YES_RATE, 1, 2",
        "FALSE_NO_RATE, 2, 5",
        "MAJORITY_BASELINE, 6, 9",
        "KAPPA, 2, 23"
    })
    void measuresAJudgeOverInstances(Metric metric, double part, double whole) {
        Measured measured = Measured.of(List.of(
                item("a", YES_NO, says(0.0, YES, NO)),
                item(null, YES_NO, says(0.0, YES, YES)),
                item("a", new Labels(Map.of(1, YES)), says(0.0, NO, YES)),
                item(null, new Labels(Map.of(0, YES, 1, YES)), says(0.0, NO, NO)),
                item("b", YES_NO, UNPARSED)));

        assertThat(measured.greedy().value(metric)).isCloseTo(part / whole, within(1e-9));
        assertThat(measured.greedy().clusters()).isEqualTo(4);
    }

    @Test
    void showsAConstantCheckerForWhatItIs() {
        Sample sample = sampled(says(4.0, YES, NO), says(4.0, YES, NO), says(4.0, YES, NO), says(4.0, YES, YES));

        assertThat(sample.value(Metric.CHECKER_FIDELITY)).isEqualTo(0.875);
        assertThat(sample.value(Metric.PAV)).isEqualTo(sample.value(Metric.CONSTANT_CHECKER_PAV));
        assertThat(sample.value(Metric.CONCORDANCE)).isEqualTo(0.5);
        assertThat(sample.value(Metric.CHECKER_PEARSON)).isNaN();
        assertThat(sample.value(Metric.GRADIENT_GROUP_RATE)).isZero();
    }

    @Test
    void findsNoGradientInCopiesOfOneText() {
        assertThat(sampled(says(4.0, YES, NO), says(0.0, YES, NO)).value(Metric.GRADIENT_GROUP_RATE))
                .isZero();
    }

    @Test
    void givesEachCallItsOwnTarget() {
        List<Group> calls = List.of(
                new Group(0, 1, new int[0], List.of(says(4.0, YES)), says(0.0, YES)),
                new Group(1, 1, new int[0], List.of(says(0.0, YES)), says(0.0, NO)));
        Marks marks = Marks.of(calls, YES_NO, 1, true);
        Sample sample = Measured.of(List.of(new Measured.Item(null, marks))).sampled();

        assertThat(sample.value(Metric.CHECKER_MAE)).isZero();
        assertThat(sample.value(Metric.ALL_CORRECT)).isZero();
        assertThat(marks.verdicts()).isEqualTo(YES_NO.byCriterion());
    }

    @Test
    void hasNoPavWithoutAValidRollout() {
        Measured measured = Measured.of(List.of(item(null, YES_NO, UNPARSED, UNPARSED)));

        assertThat(Figures.ofCheckpoint(measured, true, Bootstrap.seeded(0)))
                .containsEntry("pav", null)
                .containsEntry("pavLow", null)
                .containsEntry("greedyAccuracy", null)
                .containsEntry("coverage", 0.0);
    }
}
