package dev.recurse.learner.policy;

import dev.recurse.engine.train.ScoredSequence;
import java.util.List;

/** Weights on the device that can say how likely they find a reply. */
public interface Scores extends AutoCloseable {
    /** For each sequence, the log-probability of each target. */
    List<float[]> logProbs(List<ScoredSequence> sequences, double temperature);

    @Override
    void close();
}
