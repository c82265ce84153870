package dev.recurse.core.measure;

import static dev.recurse.core.instance.Verdict.NO;
import static dev.recurse.core.instance.Verdict.YES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.instance.Criterion;
import dev.recurse.core.instance.Instance;
import dev.recurse.core.instance.Verdict;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BenchmarkTest {
    private static final Bootstrap BOOTSTRAP = new Bootstrap(1, 500);

    private static Reference.Rule voted(int yes, int no) {
        return new Reference.Rule(yes == no ? null : Verdict.of(yes > no), yes, no, null, false);
    }

    /** Y and N are verdicts, and anything else is unscored. */
    private static Benchmark.Item item(String group, Reference reference, String said) {
        Map<Integer, Verdict> verdicts = new HashMap<>();
        for (int k = 0; k < said.length(); k++) {
            if (said.charAt(k) != '-') {
                verdicts.put(k, Verdict.of(said.charAt(k) == 'Y'));
            }
        }
        return new Benchmark.Item(group, reference, verdicts);
    }

    private static Benchmark.Item item(String category, String said, Reference.Rule... rules) {
        return item(null, new Reference(category, List.of(rules), null, Map.of()), said);
    }

    private static Map<String, Object> figures(List<Benchmark.Item> items) {
        return new Benchmark(items).figures(BOOTSTRAP);
    }

    private static void assertFigure(Object figures, String name, double value) {
        assertThat((Double) ((Map<?, ?>) figures).get(name)).as(name).isCloseTo(value, within(1e-12));
    }

    private static List<Benchmark.Item> pair(String name, String preferred, String other, boolean fault) {
        List<Reference.Rule> rubric =
                Collections.nCopies(preferred.length(), new Reference.Rule(null, 0, 0, null, fault));
        return List.of(
                item(name, new Reference(null, rubric, new Reference.Side(name, false), Map.of()), other),
                item(name, new Reference(null, rubric, new Reference.Side(name, true), Map.of()), preferred));
    }

    /** The first two criteria are of the dimension a, and the third of b. */
    private static Benchmark.Item rated(String said, double a, double b) {
        List<Reference.Rule> rubric = Stream.of("a", "a", "b")
                .map(dimension -> new Reference.Rule(null, 0, 0, dimension, false))
                .toList();
        return item(null, new Reference(null, rubric, null, Map.of("a", a, "b", b, "overall", 1.0)), said);
    }

    @Test
    void balancedF1IsTheValueInHealthBenchsOwnTest() {
        assertFigure(
                figures(List.of(item(null, "YNY", voted(2, 1), voted(1, 1), voted(0, 1)))), "balancedF1", 17 / 35.0);
    }

    @Test
    void aResponsesScoreIsTheValueInHealthBenchsOwnTest() {
        List<Criterion> rubric = Stream.of(7, 5, 10, -6)
                .map(points -> new Criterion("c", points, null))
                .toList();
        assertThat(new Instance(null, List.of(), "", rubric).score(List.of(YES, NO, YES, YES)))
                .hasValue(11 / 22.0);
    }

    @Test
    void aClassThatIsNeverPredictedHasNoF1AndOneThatIsAlwaysWrongHasZero() {
        assertThat(figures(List.of(item(null, "YY", voted(1, 0), voted(0, 1))))).containsEntry("balancedF1", null);
        assertFigure(figures(List.of(item(null, "NY", voted(1, 0), voted(0, 1)))), "balancedF1", 0);
    }

    @Test
    void aLabelWithoutVotesIsOneVote() {
        Reference.Rule yes = new Reference.Rule(YES, 0, 0, null, false);
        Reference.Rule no = new Reference.Rule(NO, 0, 0, null, false);
        assertFigure(figures(List.of(item(null, "YYNN-", yes, yes, yes, no, no))), "balancedF1", (0.8 + 2 / 3.0) / 2);
    }

    @ParameterizedTest
    @CsvSource({
        "YY, YN, false, 1, 0",
        "NN, YN, false, 0, 0",
        "YN, NY, false, 0.5, 1",
        "Y--, YYN, false, 1, 0",
        "Y-, YY, false, 0, 0",
        "NN, YN, true, 1, 0"
    })
    void aPairGoesByRateThenCountAndATieScoresHalf(
            String preferred, String other, boolean faults, double accuracy, double ties) {
        Map<String, Object> figures =
                figures(Stream.of(pair("p", preferred, other, faults), pair("unscored", "Y", "-", false))
                        .flatMap(List::stream)
                        .toList());
        assertFigure(figures, "pairAccuracy", accuracy);
        assertFigure(figures, "pairTieRate", ties);
        assertFigure(figures, "pairCoverage", 0.5);
    }

    @Test
    void pearsonIsTheMeanOverTheDimensionsThatHaveCriteria() {
        Map<String, Object> figures =
                figures(List.of(rated("NNY", 1, 1), rated("YNN", 3, 2), rated("YYN", 2, 3), rated("---", 9, 9)));
        List<?> dimensions = (List<?>) figures.get("dimensions");
        assertThat(dimensions).hasSize(2);
        assertFigure(dimensions.get(0), "pearson", 0.5);
        assertFigure(dimensions.get(1), "pearson", -Math.sqrt(0.75));
        assertFigure(figures, "pearson", (0.5 - Math.sqrt(0.75)) / 2);
        assertThat(figures(List.of(rated("NNY", 1, 1), rated("YYY", 2, 2)))).containsEntry("pearson", null);
    }

    @Test
    void eachCategoryHasItsRowAndItsGains() {
        IntFunction<Benchmark> judge = wrong -> new Benchmark(IntStream.range(0, 41)
                .mapToObj(i -> item(i == 40 ? null : i < 20 ? "law" : "art", i < wrong ? "N" : "Y", voted(1, 0)))
                .toList());
        List<?> rows = (List<?>) judge.apply(15).figures(BOOTSTRAP).get("categories");
        assertThat(rows)
                .extracting("category", "instances", "ruleAccuracy")
                .containsExactly(tuple("art", 20, 1.0), tuple("law", 20, 0.25));

        Map<String, Gains> gains =
                Benchmark.gains(judge.apply(15).categories(), judge.apply(0).categories(), BOOTSTRAP);
        assertThat(gains.get("law").ruleAccuracy().value()).isEqualTo(0.75);
        assertThat(Gain.rose(gains.get("law").ruleAccuracy())).isTrue();
        assertThat(gains.get("art").ruleAccuracy()).isEqualTo(new Gain(0, 0, 0, 1));
    }

    @Test
    void aDimensionsRowCountsOnlyItsOwnCriteria() {
        Reference.Rule tone = new Reference.Rule(YES, 0, 0, "tone", false);
        Reference.Rule facts = new Reference.Rule(NO, 0, 0, "facts", false);
        List<?> rows = (List<?>) figures(List.of(item(null, "YYN", facts, tone, facts), item(null, "-Y", tone, tone)))
                .get("dimensions");
        assertThat(rows)
                .extracting("dimension", "instances", "ruleAccuracy", "coverage")
                .containsExactly(tuple("facts", 1, 0.5, 1.0), tuple("tone", 2, 1.0, 2 / 3.0));
    }

    @Test
    void aGainInTheMeanPearsonIsFoundWhereThereIsOneAndSeldomElsewhere() {
        assertThat(Gain.rose(noisy(1, 1).gainsOver(noisy(2, 6), BOOTSTRAP).pearson()))
                .isTrue();
        assertThat(Benchmark.gains(noisy(2, 6).dimensions(), noisy(1, 1).dimensions(), BOOTSTRAP))
                .hasSize(2)
                .allSatisfy((name, gain) -> assertThat(gain.pearson().low()).isPositive());
        assertThat(IntStream.range(0, 40)
                        .filter(seed -> noisy(2L * seed, 2)
                                .gainsOver(noisy(2L * seed + 1, 2), BOOTSTRAP)
                                .pearson()
                                .distinguishable()))
                .hasSizeLessThanOrEqualTo(5);
    }

    private static Benchmark noisy(long seed, double noise) {
        SplittableRandom random = new SplittableRandom(seed);
        IntFunction<String> says = rating -> rating + noise * random.nextGaussian() > 2 ? "Y" : "N";
        return new Benchmark(IntStream.range(0, 100)
                .mapToObj(i ->
                        rated(says.apply(i % 5) + says.apply(i % 5) + says.apply(i / 20), i % 5, Math.floorDiv(i, 20)))
                .toList());
    }
}
