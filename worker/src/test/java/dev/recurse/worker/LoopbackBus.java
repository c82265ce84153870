package dev.recurse.worker;

import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topic;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/** Hands each message to its topic's listeners at once, and keeps it. */
public final class LoopbackBus implements Bus {
    public final List<Object> published = new CopyOnWriteArrayList<>();
    private final List<BiConsumer<Topic<?>, Object>> listeners = new CopyOnWriteArrayList<>();

    @Override
    public <T> void publish(Topic<T> topic, T message) {
        published.add(message);
        listeners.forEach(listener -> listener.accept(topic, message));
    }

    @Override
    public <T> void share(Topic<T> topic, int capacity, Function<T, CompletableFuture<?>> handler) {
        watch(topic, message -> handler.apply(message).join());
    }

    @Override
    public <T> void watch(Topic<T> topic, Consumer<T> handler) {
        listeners.add((on, message) -> {
            if (on.equals(topic)) {
                handler.accept(topic.type().cast(message));
            }
        });
    }
}
