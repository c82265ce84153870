package dev.recurse.core.message;

import java.time.Duration;

/**
 * When to ask again for work that has gone missing, and when to give up on it. Both count from the last sign of
 * progress, so a long queue that is moving is never asked for twice.
 */
public record Patience(Duration askAgainAfter, Duration giveUpAfter) {
    /** What to do about a silence. */
    public enum Advice {
        WAIT,
        ASK_AGAIN,
        GIVE_UP
    }

    /** The waits double, so that slow work is not buried under copies of itself. */
    public Advice after(Duration silence, int timesAskedAgain) {
        if (silence.compareTo(giveUpAfter) >= 0) {
            return Advice.GIVE_UP;
        }
        long waits = (2L << Math.min(timesAskedAgain, 20)) - 1;
        return silence.compareTo(askAgainAfter.multipliedBy(waits)) >= 0 ? Advice.ASK_AGAIN : Advice.WAIT;
    }
}
