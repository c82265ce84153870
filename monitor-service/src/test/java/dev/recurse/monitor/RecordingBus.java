package dev.recurse.monitor;

import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topic;
import dev.recurse.platform.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;

/** Keeps what is published, for a test to deliver as it likes. */
public final class RecordingBus implements Bus {
    private final List<Map.Entry<Topic<?>, Object>> published = new ArrayList<>();
    private final Map<Topic<?>, Consumer<Object>> handlers = new ConcurrentHashMap<>();

    @Override
    public synchronized <T> void publish(Topic<T> topic, T message) {
        published.add(Map.entry(topic, Json.read(Json.text(message), topic.type())));
    }

    @Override
    public <T> void share(Topic<T> topic, int capacity, Function<T, CompletableFuture<?>> handler) {
        watch(topic, message -> handler.apply(message).join());
    }

    @Override
    public <T> void watch(Topic<T> topic, Consumer<T> handler) {
        handlers.put(topic, message -> handler.accept(topic.type().cast(message)));
    }

    public <T> void deliver(Topic<T> topic, T message) {
        handlers.get(topic).accept(message);
    }

    /** Removes and returns a topic's messages. */
    public synchronized <T> List<T> take(Topic<T> topic) {
        List<T> taken = published.stream()
                .filter(entry -> entry.getKey().equals(topic))
                .map(entry -> topic.type().cast(entry.getValue()))
                .toList();
        published.removeIf(entry -> entry.getKey().equals(topic));
        return taken;
    }
}
