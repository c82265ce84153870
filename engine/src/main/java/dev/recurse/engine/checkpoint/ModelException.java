package dev.recurse.engine.checkpoint;

/** A model that cannot be found, fetched or used. The message names the cause and is fit to show to a user. */
public final class ModelException extends RuntimeException {
    public ModelException(String message) {
        super(message);
    }

    public ModelException(String message, Throwable cause) {
        super(message, cause);
    }
}
