package dev.recurse.platform.bus;

/** A handler's future ends with this when its message cannot be done, and the message goes to the dead letters. */
public final class PoisonException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public PoisonException(String reason) {
        super(reason);
    }
}
