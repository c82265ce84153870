package dev.recurse.core.prepare;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/** Chooses SV-Hard: from each domain alike, the instances on whose criteria a judge's rollouts disagree most. */
public final class HardSet {
    /**
     * An instance, and how the rollouts voted on each of its criteria.
     *
     * @param prompt equal for instances of which at most one may be chosen
     */
    public record Candidate(int position, String category, String prompt, List<Ballots> ballots) {

        /** The indexes of its most disputed criteria, in the rubric's order. */
        public List<Integer> hardCriteria(int atMost) {
            return IntStream.range(0, ballots.size())
                    .filter(k -> ballots.get(k).dissent() > 0)
                    .boxed()
                    .sorted(Comparator.comparingInt(k -> -ballots.get(k).dissent()))
                    .limit(atMost)
                    .sorted()
                    .toList();
        }
    }

    private record Ranked(Candidate candidate, int dissent) {}

    private HardSet() {}

    /** The domains take turns, so one that runs out leaves its places to the rest. The result is in the set's order. */
    public static List<Candidate> choose(List<Candidate> candidates, int size, int criteria, long seed) {
        List<Ranked> ranked = new ArrayList<>();
        for (Candidate candidate : candidates) {
            int dissent = candidate.hardCriteria(criteria).stream()
                    .mapToInt(k -> candidate.ballots().get(k).dissent())
                    .sum();
            if (dissent > 0) {
                ranked.add(new Ranked(candidate, dissent));
            }
        }
        Collections.shuffle(ranked, new Random(Signature.mix(seed)));
        ranked.sort(Comparator.comparingInt(Ranked::dissent).reversed());
        Map<String, Deque<Candidate>> domains = new LinkedHashMap<>();
        ranked.forEach(each -> domains.computeIfAbsent(each.candidate().category(), unused -> new ArrayDeque<>())
                .add(each.candidate()));

        Deque<Deque<Candidate>> turns = new ArrayDeque<>(domains.values());
        Map<String, Candidate> byPrompt = new HashMap<>();
        while (byPrompt.size() < size && !turns.isEmpty()) {
            Deque<Candidate> domain = turns.remove();
            while (!domain.isEmpty()) {
                Candidate next = domain.remove();
                if (byPrompt.putIfAbsent(next.prompt(), next) == null) {
                    turns.add(domain);
                    break;
                }
            }
        }
        return byPrompt.values().stream()
                .sorted(Comparator.comparingInt(Candidate::position))
                .toList();
    }
}
