package dev.recurse.standalone.home;

import static java.util.Objects.requireNonNullElse;

import java.nio.file.NoSuchFileException;

/** Something that the user can put right. Its message is all that they are shown. */
public final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Failure(String message) {
        super(message);
    }

    public Failure(String message, Throwable cause) {
        super(message, cause);
    }

    /** The message of the innermost cause, which is where frameworks keep the one that says what happened. */
    public static String reason(Throwable thrown) {
        Throwable cause = thrown;
        while (!(cause instanceof Failure) && cause.getCause() != null) {
            cause = cause.getCause();
        }
        String message = requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName());
        if (cause instanceof java.nio.file.AccessDeniedException) {
            message = "permission denied: " + message;
        } else if (cause instanceof NoSuchFileException) {
            message = "no such file: " + message;
        }
        return message.strip().replaceAll("\\s*\\R\\s*", " ");
    }
}
