package dev.recurse.core.objective;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Problem;
import dev.recurse.core.rollout.Rollout;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The vectors were worked out from the formulas, apart from this code. */
class ObjectiveTest {
    private static List<OptionalDouble> advantages(Double... rewards) {
        return Advantages.of(Arrays.stream(rewards)
                .map(reward -> reward == null ? OptionalDouble.empty() : OptionalDouble.of(reward))
                .toList());
    }

    private static double[] values(List<OptionalDouble> advantages) {
        return advantages.stream().flatMapToDouble(OptionalDouble::stream).toArray();
    }

    @Test
    void advantagesUseThePopulationDeviation() {
        assertThat(values(advantages(4.0, 3.0, 3.0, 1.0)))
                .containsExactly(new double[] {1.147078, 0.229416, 0.229416, -1.605909}, within(1e-6));
        assertThat(values(advantages(4.0, 3.0))).containsExactly(new double[] {0.999998, -0.999998}, within(1e-6));
    }

    @Test
    void aMissingRewardIsMaskedAndNeverZero() {
        List<OptionalDouble> found = advantages(4.0, 2.0, 3.0, null);
        assertThat(found.get(3)).isEmpty();
        assertThat(values(found)).containsExactly(new double[] {1.224743, -1.224743, 0}, within(1e-6));
        assertThat(values(advantages(3.0, null, null))).containsExactly(0);
    }

    @ParameterizedTest
    @ValueSource(doubles = {4, 0.35, 0.1})
    void equalRewardsLeaveNoResidue(double reward) {
        assertThat(values(advantages(Collections.nCopies(8, reward).toArray(Double[]::new))))
                .containsOnly(0);
    }

    static Stream<Arguments> gspo() {
        return Stream.of(
                Arguments.of(1, new float[] {.004f, .002f, 0}, -1.00200200, -0.08350017),
                Arguments.of(1, new float[] {.02f, 0}, -1.005, 0),
                Arguments.of(-1, new float[] {.01f, .01f, .01f, .01f}, 1.01005017, 0.06312814),
                Arguments.of(-1, new float[] {-.03f, .01f}, 0.995, 0));
    }

    @ParameterizedTest
    @MethodSource("gspo")
    void gspoClipsTheLengthNormalisedRatio(double advantage, float[] drift, double loss, double gradient) {
        Gspo.Term term = Gspo.policy(drift, new float[drift.length], advantage, 0.25);
        assertThat(term.loss() * 4).isCloseTo(loss, within(1e-7));
        assertThat(term.clipped()).isEqualTo(gradient == 0);
        assertThat(Arrays.stream(term.gradient()).boxed())
                .allSatisfy(each -> assertThat(each).isCloseTo(gradient, within(1e-7)));
    }

    @Test
    void theDivergencesGradientIsItsSlope() {
        float[] reference = {-1.5f, -0.25f};
        Gspo.Term term = Gspo.divergence(new float[] {-1, -0.5f}, reference, 1);
        double slope =
                (Gspo.divergence(new float[] {-0.99f, -0.5f}, reference, 1).loss()
                                - Gspo.divergence(new float[] {-1.01f, -0.5f}, reference, 1)
                                        .loss())
                        / 0.02;
        assertThat(term.gradient()[0]).isCloseTo(slope, within(1e-4));
        assertThat(Gspo.divergence(reference, reference, 1).loss()).isZero();
    }

    @Test
    void votesAndLabelsRewardOnlyRolloutsThatPassedTheGate() {
        Rollout yes = new Rollout("", 1, List.of(Verdict.YES), List.of(), null, null, null);
        Rollout no = new Rollout("", 1, List.of(Verdict.NO), List.of(), null, null, null);
        Rollout broken = new Rollout("", 1, List.of(), List.of(), new Problem(Problem.MALFORMED, ""), null, null);
        Group group = new Group(2, 1, new int[0], List.of(yes, yes, no, broken), null);
        assertThat(values(RewardSource.vote().rewards(group))).containsExactly(4, 4, 0);
        assertThat(values(RewardSource.gold(new Labels(Map.of(2, Verdict.NO))).rewards(group)))
                .containsExactly(0, 0, 4);
        assertThat(values(RewardSource.gold(new Labels(Map.of(0, Verdict.NO))).rewards(group)))
                .isEmpty();
    }

    @Test
    void importanceWeightsAreByTokenAndCappedOnlyAbove() {
        float[] learner = {-1, -1, -1};
        double[] weights = Gspo.importance(learner, new float[] {-1, -9, 0}, 2);

        Gspo.Term term = Gspo.policy(learner, learner, 3, 1).weighted(weights);

        assertThat(term.gradient()).containsExactly(new double[] {-1, -2, -Math.exp(-1)}, within(1e-9));
        assertThat(term.loss()).isCloseTo(-3 - Math.exp(-1), within(1e-9));
    }
}
