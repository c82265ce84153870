package dev.recurse.core.prompt;

import dev.recurse.core.instance.Evidence;

/**
 * One request to the judge: an instance with a run of its criteria. Each call's rollouts are a group of their own.
 *
 * @param firstCriterion the index in the whole rubric of this call's first criterion
 */
public record Call(int index, int firstCriterion, Evidence evidence) {
    public int criteria() {
        return evidence.criteria().size();
    }
}
