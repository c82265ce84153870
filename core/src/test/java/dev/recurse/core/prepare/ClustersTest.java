package dev.recurse.core.prepare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.instance.Turn;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClustersTest {
    private static Evidence instance(String prompt, String... rubric) {
        return new Evidence(
                List.of(
                        new Turn("system", "You are a careful and helpful assistant who answers in full."),
                        new Turn("user", prompt)),
                "",
                List.of(rubric));
    }

    private static int[] clusters(boolean byRubric, List<Evidence> instances) {
        Clusters clusters = new Clusters(instances.size(), 0.6, byRubric);
        instances.forEach(evidence -> clusters.add(null, evidence));
        return clusters.find(() -> {});
    }

    private static List<String> words(SplittableRandom random, int count) {
        return random.ints(count, 0, 5000).mapToObj(word -> "w" + word).toList();
    }

    private static List<String> edited(List<String> words, int edits, SplittableRandom random) {
        List<String> copy = new ArrayList<>(words);
        words(random, edits).forEach(word -> copy.set(random.nextInt(copy.size()), word));
        return copy;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Why do leaves turn red?                  | WHY  do leaves, turn ｒｅｄ                    | true
            Explain to a child of six why the leaves of some trees turn red in autumn. | Explain to a child of ten why the leaves of some trees turn red in autumn. | true
            请用简单的语言解释为什么秋天的树叶会变成红色 | 请用简单的语言解释为什么秋天的树叶会变成黄色 | true
            Почему осенью листья краснеют?           | почему осенью листья краснеют                | true
            Why do leaves turn red?                  | Why do cats purr?                            | false
            🍁🍂                                     | 🐈🐕                                         | false
            """)
    void findsNearDuplicatePrompts(String first, String second, boolean together) {
        assertThat(clusters(true, List.of(instance(first, "Is short."), instance(second, "Rhymes well."))))
                .containsExactly(0, together ? 0 : 1);
    }

    @Test
    void rubricsInAnyOrderAndGroupsJoinTooAndTheJoinsChain() {
        List<Evidence> instances = List.of(
                instance("one", "Names a pigment.", "Is short."),
                instance("two", "Is short.", "Names a pigment."),
                instance("three", "Rhymes."),
                instance("four", "Cites a source."));
        Clusters clusters = new Clusters(4, 0.6, true);
        IntStream.range(0, 4).forEach(i -> clusters.add(i % 2 == 1 ? "g" : null, instances.get(i)));
        assertThat(clusters.find(() -> {})).containsExactly(0, 0, 2, 0);
        assertThat(clusters(false, instances)).containsExactly(0, 1, 2, 3);
    }

    @Test
    void aSignatureEstimatesTheSimilarityOfWordPairs() {
        SplittableRandom random = new SplittableRandom(1);
        DoubleSummaryStatistics errors = new DoubleSummaryStatistics();
        for (int i = 0; i < 500; i++) {
            List<String> first = words(random, 60);
            List<String> second = edited(first, random.nextInt(20), random);
            Set<String> both = pairs(first);
            both.retainAll(pairs(second));
            double exact =
                    both.size() / (double) (pairs(first).size() + pairs(second).size() - both.size());
            double estimate = signature(first).similarity(signature(second));
            assertThat(signature(first).resembles(signature(second), estimate)).isTrue();
            assertThat(signature(first).resembles(signature(second), estimate + 1e-9))
                    .isFalse();
            errors.accept(Math.pow(estimate - exact, 2));
        }
        assertThat(Math.sqrt(errors.getAverage())).isLessThan(0.045);
    }

    private static Set<String> pairs(List<String> words) {
        return IntStream.rangeClosed(0, words.size())
                .mapToObj(i -> (i == 0 ? "" : words.get(i - 1)) + " " + (i == words.size() ? "" : words.get(i)))
                .collect(Collectors.toCollection(HashSet::new));
    }

    private static Signature signature(List<String> words) {
        return Signature.of(List.of(String.join(" ", words)));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void theBandsFindWhatComparingEveryPairFinds(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<List<String>> texts = new ArrayList<>();
        for (int i = 0; i < 400; i++) {
            texts.add(i < 40 ? words(random, 40) : edited(texts.get(random.nextInt(i)), random.nextInt(10), random));
        }
        List<Signature> signatures = texts.stream().map(ClustersTest::signature).toList();
        int[] plain = IntStream.range(0, texts.size()).toArray();
        for (int i = 0; i < plain.length; i++) {
            for (int j = 0; j < i; j++) {
                if (signatures.get(i).similarity(signatures.get(j)) >= 0.6) {
                    int kept = Math.min(plain[i], plain[j]);
                    int gone = Math.max(plain[i], plain[j]);
                    Arrays.setAll(plain, k -> plain[k] == gone ? kept : plain[k]);
                }
            }
        }
        assertThat(Arrays.stream(plain).distinct().count()).isBetween(60L, 300L);
        assertThat(clusters(
                        false,
                        texts.stream()
                                .map(text -> instance(String.join(" ", text), "r"))
                                .toList()))
                .isEqualTo(plain);
    }
}
