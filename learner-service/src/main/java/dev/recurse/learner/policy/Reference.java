package dev.recurse.learner.policy;

import dev.recurse.engine.train.ScoredSequence;
import dev.recurse.engine.train.Scoring;
import dev.recurse.engine.train.TrainerSettings;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.device.Scheduler;
import dev.recurse.worker.weights.Loaded;
import dev.recurse.worker.weights.Residents;
import java.util.List;

/** A weight version as the samplers have it, with no gradient or optimizer. */
record Reference(Scheduler scheduler, Residents.Lease<Loaded> lease, TrainerSettings settings) implements Scores {
    @Override
    public List<float[]> logProbs(List<ScoredSequence> sequences, double temperature) {
        Scoring scoring = new Scoring(lease.value().model(), lease.value().adapter(), settings);
        return scheduler.call(Priority.LEARNING, () -> scoring.logProbs(sequences, temperature));
    }

    @Override
    public void close() {
        lease.close();
    }
}
