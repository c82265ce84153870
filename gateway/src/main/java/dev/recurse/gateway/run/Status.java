package dev.recurse.gateway.run;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Where a job stands. */
public enum Status {
    QUEUED,
    RUNNING,
    PAUSED,
    SUCCEEDED,
    FAILED,
    CANCELLED;

    /**
     * While no learner works on a run there is nothing to wait for, so the wish is the status.
     *
     * @param learners what the learner last recorded; null if none has taken the run
     */
    static Status of(@Nullable Status learners, Wish wish) {
        if (learners != null && learners != PAUSED) {
            return learners;
        }
        return switch (wish) {
            case RUN -> QUEUED;
            case PAUSE -> PAUSED;
            case CANCEL -> CANCELLED;
        };
    }

    boolean ended() {
        return this == SUCCEEDED || this == FAILED || this == CANCELLED;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
