package dev.recurse.engine.train;

/** A loss that is a sum over sequences, given by its derivative. */
@FunctionalInterface
public interface SequenceLoss {
    /** Returns the loss's derivative by each of one sequence's log-probabilities. Called once for each sequence. */
    double[] gradient(int sequence, float[] logProbs);
}
