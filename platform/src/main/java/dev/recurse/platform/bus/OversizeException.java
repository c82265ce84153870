package dev.recurse.platform.bus;

/** A message that the bus will never carry, however often it is sent. */
public final class OversizeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public OversizeException(String topic, long bytes, long limit) {
        super("A message of %d bytes is too large for the topic %s, which takes %d (recurse.bus.max-message-size)"
                .formatted(bytes, topic, limit));
    }
}
