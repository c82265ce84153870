package dev.recurse.gateway.prepare;

/** Fails a preparation with a message that is fit to show. */
final class CannotPrepareException extends RuntimeException {
    CannotPrepareException(String message) {
        super(message);
    }
}
