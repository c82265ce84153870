package dev.recurse.learner.policy;

import dev.recurse.engine.train.ScoredSequence;
import dev.recurse.engine.train.Scoring;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.device.Scheduler;
import java.util.List;

/** A weight version as the samplers have it, with no gradient or optimizer. */
record Reference(Scheduler scheduler, Scoring scoring, Runnable release) implements Scores {
    @Override
    public List<float[]> logProbs(List<ScoredSequence> sequences, double temperature) {
        return scheduler.call(Priority.LEARNING, () -> scoring.logProbs(sequences, temperature));
    }

    @Override
    public void close() {
        release.run();
    }
}
