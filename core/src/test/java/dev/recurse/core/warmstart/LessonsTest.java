package dev.recurse.core.warmstart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.prompt.Readout;
import dev.recurse.core.run.Preset;
import dev.recurse.core.run.Role;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LessonsTest {
    private static final Evidence EVIDENCE = new Evidence(List.of(), "R", List.of("A", "unlabelled", "C"));
    private static final Labels LABELS = new Labels(Map.of(0, Verdict.YES, 2, Verdict.NO));
    private static final Labels FLIPPED = new Labels(Map.of(0, Verdict.NO, 2, Verdict.YES));

    private static List<Lesson> lessons(Preset preset, List<Role> roles, Labels labels) {
        return new Lessons(preset.spec(), roles, Readout.SCORE).of(EVIDENCE, labels, 3);
    }

    private static List<Lesson> judgeOnly(List<Lesson> lessons) {
        return lessons.stream()
                .filter(lesson -> lesson.prompt().endsWith("Met?"))
                .toList();
    }

    @Test
    void aJudgeThatIsLeftOutLearnsACoinTossAndNothingOfTheLabels() {
        List<Lesson> judge = judgeOnly(lessons(Preset.SMALL, List.of(Role.CHECKER), LABELS));
        assertThat(judge).isEqualTo(judgeOnly(lessons(Preset.SMALL, List.of(Role.CHECKER), FLIPPED)));
        assertThat(judge.subList(0, 2)).extracting(Lesson::options).containsExactlyInAnyOrder(List.of(0), List.of(1));
        assertThat(judge)
                .hasSize(4)
                .allMatch(lesson -> lesson.weight() == 0.5 && !lesson.prompt().contains("unlabelled"));
    }

    @Test
    void aTaughtJudgeLearnsTheLabels() {
        assertThat(lessons(Preset.SMALL, List.of(Role.JUDGE), LABELS))
                .extracting(lesson -> lesson.script().text(lesson.options()))
                .containsExactly("1:<ans>YES</ans>", "1:<ans>NO</ans>");
    }

    @Test
    void theCheckerLearnsItsFindingAndTheScoreUnderBothVerdicts() {
        assertThat(lessons(Preset.SMALL, List.of(Role.JUDGE, Role.CHECKER), new Labels(Map.of(2, Verdict.NO))))
                .filteredOn(lesson -> lesson.prompt().contains("Judge:"))
                .extracting(lesson -> lesson.prompt().replaceAll("(?s).*Judge: ", "")
                        + lesson.script().text(lesson.options()).replace("\n", " "))
                .containsExactlyInAnyOrder(
                        "1:<ans>YES</ans>Rubric 1 is false <|Final Score|> 0 <|Final Score|>",
                        "1:<ans>NO</ans>Rubric 1 is false <|Final Score|> 4 <|Final Score|>");
    }

    @Test
    void withAllCriteriaInOneCallOppositeVerdictsScoreFourTogether() {
        assertThat(lessons(Preset.LORA, List.of(Role.JUDGE, Role.CHECKER), LABELS).stream()
                        .skip(1)
                        .mapToInt(lesson -> lesson.options().get(2))
                        .sum())
                .isEqualTo(4);
    }

    @Test
    void theRateRisesHoldsAndFallsWithoutReachingZero() {
        assertThat(Stream.of(0, 9, 60, 80, 99)
                        .mapToDouble(update -> Schedule.factor(update, 100))
                        .toArray())
                .containsExactly(new double[] {0.1, 1, 1, 0.5, 0.025}, within(1e-9));
        assertThat(Schedule.factor(0, 1)).isEqualTo(1);
    }
}
