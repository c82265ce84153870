package dev.recurse.core.request;

/** A request that cannot work, with the field that is the cause. The message is fit to show to a user. */
public final class InvalidRequestException extends RuntimeException {
    private final String field;

    public InvalidRequestException(String field, String message) {
        super(message);
        this.field = field;
    }

    public String field() {
        return field;
    }
}
