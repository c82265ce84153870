package dev.recurse.platform.bus;

import static java.util.Objects.requireNonNull;

import dev.recurse.platform.json.Json;
import dev.recurse.platform.log.Reasons;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cloud.stream.binder.Binding;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.integration.channel.DirectChannel;
import org.springframework.kafka.support.Acknowledgment;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.messaging.Message;
import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.support.MessageBuilder;

/** The bus on Kafka. Consumers start after every other part of the service, and stop before any. */
final class StreamBus implements Bus, SmartLifecycle, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StreamBus.class);
    /** Room in a record for its key and framing. */
    private static final int RECORD_OVERHEAD = 1024;

    private final KafkaBindings kafka;
    private final String service;
    private final BusSettings settings;
    private final DeadLetters deadLetters;
    private final MeterRegistry meters;
    private final Map<String, MessageChannel> channels = new ConcurrentHashMap<>();
    private final List<Binding<?>> producers = new CopyOnWriteArrayList<>();
    private final List<Supplier<Binding<?>>> subscriptions = new ArrayList<>();
    private final List<Binding<?>> consumers = new ArrayList<>();
    private volatile boolean running;

    StreamBus(KafkaBindings kafka, String service, BusSettings settings, MeterRegistry meters) {
        this.kafka = kafka;
        this.service = service;
        this.settings = settings;
        deadLetters = new DeadLetters(this, letter -> send(DeadLetters.TOPIC, letter));
        this.meters = meters;
        // An alert sees the first dead letter only if the series was there before it.
        published(DeadLetters.TOPIC).increment(0);
    }

    @Override
    public <T> void publish(Topic<T> topic, T message) {
        byte[] payload = Json.bytes(message);
        long limit = settings.maxMessageSize().toBytes() - RECORD_OVERHEAD;
        if (payload.length > limit) {
            throw new OversizeException(topic.name(), payload.length, limit);
        }
        send(
                topic.name(),
                MessageBuilder.withPayload(payload)
                        .setHeader(KafkaHeaders.KEY, topic.key().apply(message).getBytes(StandardCharsets.UTF_8))
                        .build());
    }

    @Override
    public <T> void share(Topic<T> topic, int capacity, Function<T, CompletableFuture<?>> handler) {
        subscribe(() -> {
            CompletableFuture<Binding<?>> bound = new CompletableFuture<>();
            AckWindow window = new AckWindow(capacity, full -> {
                if (full) {
                    bound.join().pause();
                } else {
                    bound.join().resume();
                }
            });
            bound.complete(kafka.consumer(topic.name(), service, message -> deliver(topic, message, window, handler)));
            return bound.join();
        });
    }

    @Override
    public <T> void watch(Topic<T> topic, Consumer<T> handler) {
        subscribe(() -> kafka.consumer(topic.name(), null, message -> {
            try {
                deadLetters.decode(topic, message).ifPresent(handler);
            } catch (RuntimeException e) {
                notHandled(topic, message, e);
            }
        }));
    }

    private <T> void deliver(
            Topic<T> topic, Message<?> message, AckWindow window, Function<T, CompletableFuture<?>> handler) {
        Runnable done = window.take(
                requireNonNull(message.getHeaders().get(KafkaHeaders.RECEIVED_PARTITION, Integer.class)),
                requireNonNull(message.getHeaders().get(KafkaHeaders.ACKNOWLEDGMENT, Acknowledgment.class))
                        ::acknowledge);
        Timer.Sample taken = Timer.start(meters);
        var unused = CompletableFuture.completedFuture(message)
                .thenCompose(raw -> deadLetters
                        .decode(topic, raw)
                        .map(handler)
                        .orElseGet(() -> CompletableFuture.completedFuture(null))
                        .thenRun(() -> {}))
                .whenComplete((nothing, failure) -> {
                    // Work that a shutdown cut short stays unacknowledged, for the next consumer.
                    if (running) {
                        if (failure != null) {
                            notHandled(topic, message, failure);
                        }
                        taken.stop(meters.timer("recurse.bus.handled", "topic", topic.name()));
                        done.run();
                    }
                });
    }

    private void notHandled(Topic<?> topic, Message<?> message, Throwable failure) {
        if (NestedExceptionUtils.getMostSpecificCause(failure) instanceof PoisonException poison) {
            deadLetters.setAside(topic, message, Reasons.of(poison));
        } else if (running) {
            LOG.error("A message on {} was not handled; its sender will ask again", topic.name(), failure);
        }
    }

    private void send(String topic, Message<byte[]> message) {
        channels.computeIfAbsent(topic, this::bindProducer).send(message);
        published(topic).increment();
    }

    private Counter published(String topic) {
        return meters.counter("recurse.bus.published", "topic", topic);
    }

    private MessageChannel bindProducer(String topic) {
        DirectChannel channel = new DirectChannel();
        producers.add(kafka.producer(topic, channel));
        return channel;
    }

    private synchronized void subscribe(Supplier<Binding<?>> subscription) {
        if (!settings.consume()) {
            return;
        }
        subscriptions.add(subscription);
        if (running) {
            consumers.add(subscription.get());
        }
    }

    @Override
    public synchronized void start() {
        running = true;
        subscriptions.forEach(subscription -> consumers.add(subscription.get()));
    }

    @Override
    public synchronized void stop() {
        running = false;
        consumers.forEach(Binding::unbind);
        consumers.clear();
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public void close() {
        producers.forEach(Binding::unbind);
    }
}
