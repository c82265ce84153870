package dev.recurse.core.prepare;

import static dev.recurse.core.instance.Verdict.NO;
import static dev.recurse.core.instance.Verdict.YES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.instance.Verdict;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChoicesTest {
    private static List<String> categories(int count, IntFunction<String> of) {
        return IntStream.range(0, count).mapToObj(of).toList();
    }

    private static Map<String, Long> count(BitSet chosen, List<String> categories) {
        return chosen.stream()
                .mapToObj(categories::get)
                .collect(Collectors.groupingBy(name -> name, Collectors.counting()));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void aSplitKeepsClustersWholeAndCategoriesInProportion(long seed) {
        List<String> categories = categories(3000, i -> i < 600 ? "rare" : "common");
        List<Unit> clusters = Unit.of(categories, i -> i / 3);
        List<BitSet> parts = Split.of(clusters, new double[] {8, 1, 1}, seed);
        assertThat(clusters)
                .allMatch(cluster -> parts.stream()
                                .filter(part -> cluster.positions().stream().anyMatch(part::get))
                                .count()
                        == 1);
        assertThat(parts).map(BitSet::cardinality).containsExactly(2400, 300, 300);
        assertThat(count(parts.get(2), categories)).isEqualTo(Map.of("rare", 60L, "common", 240L));
        assertThat(Split.of(clusters, new double[] {8, 1, 1}, seed)).isEqualTo(parts);
        assertThat(Split.of(clusters, new double[] {8, 1, 1}, seed + 1)).isNotEqualTo(parts);
    }

    @Test
    void aHugeClusterDoesNotSwampOrStarveTheSmallPart() {
        List<BitSet> parts =
                Split.of(Unit.of(categories(1000, i -> "c" + i), i -> Math.min(i, 300)), new double[] {0.1, 0.9}, 0);
        assertThat(parts).map(BitSet::cardinality).containsExactly(100, 900);
    }

    @Test
    void aTenthOfHealthBenchsGroupsIsThePapersNumber() {
        List<String> categories = categories(2 * 14_592, i -> "c" + (int) Math.sqrt(i / 2 % 1156));
        List<Unit> groups = Unit.of(categories, i -> i / 2);
        BitSet chosen = Strata.inProportion(groups, 1459, 7);
        assertThat(chosen.cardinality()).isEqualTo(2 * 1459);
        assertThat(chosen.stream()).allMatch(i -> chosen.get(i ^ 1));
        assertThat(count(chosen, categories))
                .hasSize(34)
                .allSatisfy((name, taken) ->
                        assertThat(taken / 2.0).isCloseTo(Collections.frequency(categories, name) / 20.0, within(1.0)));
        assertThat(count(Strata.evenly(groups, 5, 7), categories).values()).containsOnly(10L);
    }

    @ParameterizedTest
    @CsvSource({"1, 2, 1", "4, 7, 7", "2, 3, 5", "3, 4, 2"})
    void tiersAreOneTwoOneAndBalancedWithinEachDomain(int low, int mid, int high) {
        Map<Tier, List<String>> pool = Map.of(
                Tier.LOW,
                categories(low, i -> "l" + i),
                Tier.MID,
                categories(mid, i -> "m" + i),
                Tier.HIGH,
                categories(high, i -> "h" + i));
        TierSchedule schedule = new TierSchedule(pool, 3);
        SplittableRandom random = new SplittableRandom(3);
        Map<String, Integer> uses = new HashMap<>();
        for (int i = 0; i < 300; i++) {
            String domain = "d" + random.nextInt(5);
            List<TierSchedule.Slot> slots = schedule.next(domain);
            assertThat(slots)
                    .doesNotHaveDuplicates()
                    .map(TierSchedule.Slot::tier)
                    .containsExactly(Tier.LOW, Tier.MID, Tier.MID, Tier.HIGH);
            slots.forEach(slot -> uses.merge(domain + slot.model(), 1, Integer::sum));
            for (List<String> models : pool.values()) {
                List<Integer> counts = models.stream()
                        .map(model -> uses.getOrDefault(domain + model, 0))
                        .toList();
                assertThat(Collections.max(counts) - Collections.min(counts)).isLessThanOrEqualTo(1);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "2, 0, 2, NO, YES",
        "1, 2, 3, YES, NO",
        "1, 1, 2, NO, NO",
        "1, 1, 2, , ",
        "1, 0, 3, YES, YES",
        "1, 0, 2, NO, ",
        "0, 0, 2, YES, "
    })
    void aPanelsLabelNeedsAMajorityOrTheTieBreakerAndAMember(
            int yes, int no, int seats, Verdict tieBreaker, Verdict label) {
        assertThat(new Ballots(yes, no).label(seats, tieBreaker).orElse(null)).isEqualTo(label);
    }

    private static HardSet.Candidate candidate(int position, String category, String prompt, int... yesOfEight) {
        return new HardSet.Candidate(
                position,
                category,
                prompt,
                Arrays.stream(yesOfEight)
                        .mapToObj(yes -> new Ballots(yes, 8 - yes))
                        .toList());
    }

    @Test
    void theHardSetTakesTheMostDisputedOfEachDomainAndAPromptOnce() {
        List<HardSet.Candidate> candidates = List.of(
                candidate(0, "art", "a", 4, 4),
                candidate(1, "art", "a", 4, 3),
                candidate(2, "art", "b", 4, 0),
                candidate(3, "art", "c", 3, 0),
                candidate(4, "law", "d", 8, 0),
                candidate(5, "law", "e", 7, 8));
        IntFunction<List<Integer>> chosen = size -> HardSet.choose(candidates, size, 2, 0).stream()
                .map(HardSet.Candidate::position)
                .toList();
        assertThat(chosen.apply(2)).containsExactly(0, 5);
        assertThat(chosen.apply(3)).containsExactly(0, 2, 5);
        assertThat(chosen.apply(9)).containsExactly(0, 2, 3, 5);
        assertThat(candidate(0, "", "", 1, 8, 3, 7, 4).hardCriteria(2)).containsExactly(2, 4);
        assertThat(Ballots.NONE.with(YES).with(null).with(NO).with(NO)).isEqualTo(new Ballots(1, 2));
    }
}
