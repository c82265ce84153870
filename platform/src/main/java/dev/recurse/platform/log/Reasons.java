package dev.recurse.platform.log;

import static java.util.Objects.requireNonNullElse;

import org.springframework.core.NestedExceptionUtils;

/** Words for a failure that a user will read without its stack trace. */
public final class Reasons {
    private Reasons() {}

    /** What was being done, and the innermost cause, which is where "No space left on device" is. */
    public static String of(Throwable failure) {
        String outer = message(failure);
        String inner = message(NestedExceptionUtils.getMostSpecificCause(failure));
        return outer.contains(inner) ? outer : outer + ": " + inner;
    }

    private static String message(Throwable failure) {
        return requireNonNullElse(failure.getMessage(), failure.toString());
    }
}
