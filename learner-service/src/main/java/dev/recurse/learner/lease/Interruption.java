package dev.recurse.learner.lease;

/** Unwinds a run's work when the run is no longer to go on here. Whatever was not committed is done again later. */
public final class Interruption extends RuntimeException {
    /** Why. */
    public enum Cause {
        PAUSE,
        CANCEL,
        /** Another learner has the run. */
        FENCED,
        SHUTDOWN
    }

    private final Cause why;

    public Interruption(Cause why) {
        super(why.name(), null, false, false);
        this.why = why;
    }

    public Cause why() {
        return why;
    }
}
