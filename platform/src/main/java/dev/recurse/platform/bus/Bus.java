package dev.recurse.platform.bus;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * How services talk. Delivery is at least once, and whoever wants a result asks again if it does not come. Handlers
 * run on the consumer's thread, so they only enqueue. Subscriptions last until the service stops.
 */
public interface Bus {
    /** Returns once the broker has the message, and throws if it would not take it: {@link OversizeException} if it never will. */
    <T> void publish(Topic<T> topic, T message);

    /**
     * Shares a topic among the service's replicas. A message is acknowledged when its future completes, and
     * consumption pauses while {@code capacity} of them are open. One that cannot be read, or whose future ends
     * with a {@link PoisonException}, goes to the dead letters.
     */
    <T> void share(Topic<T> topic, int capacity, Function<T, CompletableFuture<?>> handler);

    /**
     * Gives this replica every new message, once it has found the topic's end. That takes a moment, and a replica
     * that was down misses more, so what must not be missed needs another source as well.
     */
    <T> void watch(Topic<T> topic, Consumer<T> handler);
}
