package dev.recurse.core.instance;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** An instance's gold labels, by the index of the criterion. A criterion without a label has no entry. */
public record Labels(Map<Integer, Verdict> byCriterion) {
    public Labels {
        byCriterion = Collections.unmodifiableMap(new TreeMap<>(byCriterion));
    }

    /** The share of the labelled criteria, among those from {@code first} on, that the verdicts get right. */
    public OptionalDouble shareCorrect(int first, List<Verdict> verdicts) {
        return IntStream.range(0, verdicts.size())
                .filter(k -> byCriterion.containsKey(first + k))
                .mapToDouble(k -> byCriterion.get(first + k) == verdicts.get(k) ? 1 : 0)
                .average();
    }
}
