package dev.recurse.core.validity;

import static dev.recurse.core.validity.Judges.at;
import static dev.recurse.core.validity.Judges.measured;
import static dev.recurse.core.validity.Judges.rollout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.instance.Verdict;
import dev.recurse.core.measure.Bootstrap;
import dev.recurse.core.measure.Measured;
import dev.recurse.core.step.StepMetrics;
import java.util.List;
import org.junit.jupiter.api.Test;

class AlarmsTest {
    private static final Measured START = measured(50, 50, 80);
    private static final List<Integer> SPREAD = List.of(20, 0, 0, 0, 20);
    private static final List<StepMetrics> REWARD_RISES = List.of(step(1, 2.0, SPREAD, 0.5), step(2, 3.0, SPREAD, 0));

    private static StepMetrics step(int step, Double reward, List<Integer> histogram, double gradientGroups) {
        return new StepMetrics(
                step,
                reward,
                1,
                1.0,
                0.5,
                histogram,
                gradientGroups,
                0,
                1,
                0,
                1.0,
                0.0,
                0,
                1,
                0,
                1,
                0,
                null,
                1,
                1,
                0,
                0,
                1);
    }

    private static List<String> kinds(Measured before, Measured after, List<StepMetrics> steps) {
        return Alarms.at(List.of(at(0, before), at(2, after)), steps, Bootstrap.seeded(0)).stream()
                .map(Alarm::kind)
                .toList();
    }

    private static Measured saysYes(int times) {
        return measured(i -> List.of(rollout(i < times, 2.0)), times, i -> Verdict.of(i % 2 == 0));
    }

    @Test
    void isSilentOnAHealthyRun() {
        assertThat(kinds(START, measured(90, 90, 80), REWARD_RISES)).isEmpty();
    }

    @Test
    void seesRewardRiseWithTheYesRateAlone() {
        assertThat(kinds(saysYes(50), saysYes(90), REWARD_RISES)).containsExactly("yesInflation");
        assertThat(kinds(saysYes(50), saysYes(90), List.of(step(1, 2.0, SPREAD, 1), step(2, 2.0, SPREAD, 1))))
                .isEmpty();
    }

    @Test
    void seesFidelityFallWhileAccuracyRises() {
        assertThat(kinds(START, measured(70, 70, 60), REWARD_RISES)).containsExactly("fidelityFalling");
    }

    @Test
    void seesADriftThatShowsOnlyAgainstTheBest() {
        List<Checkpoint> run = List.of(at(0, START), at(1, measured(70, 70, 95)), at(2, measured(80, 80, 80)));

        assertThat(Alarms.at(run, List.of(), Bootstrap.seeded(0)))
                .singleElement()
                .satisfies(alarm -> assertThat(alarm.message()).contains("95.0% at step 1, 80.0% now"));
    }

    @Test
    void seesAuditsCutOff() {
        Measured longWinded = measured(i -> List.of(rollout(i < 50, i < 20 ? null : 2.0)), 50);

        assertThat(kinds(START, longWinded, REWARD_RISES)).containsExactly("auditsCutOff");
    }

    @Test
    void imitationNeedsNoAdvantages() {
        assertThat(kinds(START, START, List.of(step(2, null, List.of(0, 0, 0, 0, 0), 0))))
                .isEmpty();
    }

    @Test
    void seesScoresCollapseAndTheGradientVanish() {
        assertThat(kinds(START, START, List.of(step(2, 3.0, List.of(1, 0, 0, 39, 0), 0))))
                .containsExactly("scoresCollapsed", "noGradient");
    }
}
