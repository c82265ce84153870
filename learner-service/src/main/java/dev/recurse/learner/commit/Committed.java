package dev.recurse.learner.commit;

import dev.recurse.core.loop.Milestone;
import dev.recurse.core.message.WeightsPublished;

/** A step that is in the database, with its files. */
public record Committed(Milestone milestone, Snapshot snapshot) {
    public WeightsPublished event(String run) {
        return new WeightsPublished(run, milestone.step(), snapshot.weights(), milestone.checkpoint());
    }
}
