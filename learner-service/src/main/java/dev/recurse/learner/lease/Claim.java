package dev.recurse.learner.lease;

/** A learner's right to a run. Every write names the epoch, which a later claim raises. */
public record Claim(String run, long epoch, int attempts, String config) {
    private static final int MAX_DEATHS = 5;

    /** Refuses a run that takes down every learner that tries it, so that it does not block the queue for ever. */
    public void checkHopeful() {
        if (attempts > MAX_DEATHS) {
            throw new IllegalStateException(
                    MAX_DEATHS + " learners in a row died in one step of this run. If they ran out"
                            + " of memory, lower microBatchTokens, set gradientCheckpointing, or choose a smaller model.");
        }
    }
}
