package dev.recurse.core.instance;

import java.util.List;

/**
 * What the judge and the checker see of an instance: the paper's x = (h, y, r). It has no field for a label, so no
 * message that carries it can leak one into a reward.
 */
public record Evidence(List<Turn> conversation, String response, List<String> criteria) {
    public Evidence {
        conversation = List.copyOf(conversation);
        criteria = List.copyOf(criteria);
        if (criteria.isEmpty()) {
            throw new IllegalArgumentException("a rubric needs at least one criterion");
        }
    }

    public Evidence withCriteria(List<String> others) {
        return new Evidence(conversation, response, others);
    }
}
