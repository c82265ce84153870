package dev.recurse.core.measure;

import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that an evaluation holds one instance's verdicts against.
 *
 * @param rubric in the instance's order
 * @param ratings by dimension
 */
public record Reference(
        @Nullable String category,
        List<Rule> rubric,
        @Nullable Side side,
        Map<String, Double> ratings) {

    /**
     * What is known of one criterion.
     *
     * @param fault whether meeting it makes a response worse, as negative points say
     */
    public record Rule(
            @Nullable Verdict label,
            int yesVotes,
            int noVotes,
            @Nullable String dimension,
            boolean fault) {}

    /** One of the two responses of a pair. */
    public record Side(String pair, boolean preferred) {}

    /** Whether judging the instance would move any figure. */
    public boolean measurable() {
        return side != null
                || ratedDimensions().findAny().isPresent()
                || rubric.stream().anyMatch(rule -> rule.label() != null || rule.yesVotes() + rule.noVotes() > 0);
    }

    public Stream<String> dimensions() {
        return rubric.stream()
                .flatMap(rule -> Stream.ofNullable(rule.dimension()))
                .distinct();
    }

    /** Those that have both a rating and a criterion. */
    public Stream<String> ratedDimensions() {
        return dimensions().filter(ratings::containsKey);
    }

    public Labels labels() {
        Map<Integer, Verdict> labels = new HashMap<>();
        for (int k = 0; k < rubric.size(); k++) {
            Verdict label = rubric.get(k).label();
            if (label != null) {
                labels.put(k, label);
            }
        }
        return new Labels(labels);
    }
}
