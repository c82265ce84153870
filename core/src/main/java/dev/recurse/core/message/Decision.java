package dev.recurse.core.message;

import org.jspecify.annotations.Nullable;

/**
 * The monitor's word on a checkpoint.
 *
 * @param reason in words; null with {@code GO_ON}
 */
public record Decision(
        String run, int step, Action action, @Nullable String reason) {
    /** What the learner is to do. */
    public enum Action {
        GO_ON,
        /** End the run early, as a success. */
        STOP,
        /** The checkpoint could not be validated. */
        FAIL
    }
}
