package dev.recurse.standalone.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.BusConfiguration;
import dev.recurse.platform.bus.Topic;
import dev.recurse.platform.launch.Services;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.errors.SaslAuthenticationException;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;

/** The bus's promises, on a real broker. */
@Timeout(90)
class BusOnKafkaTest {
    record Note(String text) {}

    @EnableAutoConfiguration(excludeName = "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration")
    @Import(BusConfiguration.class)
    static class Service {}

    private static EmbeddedKafka kafka;
    private static ConfigurableApplicationContext service;
    private static Bus bus;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        Awaitility.setDefaultTimeout(Duration.ofMinutes(1));
        kafka = new EmbeddedKafka(folder);
        service = service();
        bus = service.getBean(Bus.class);
    }

    @AfterAll
    static void stop() {
        service.close();
        kafka.close();
    }

    @Test
    void holdsBackWorkWhileFullAndRedeliversWhatWasNotFinished() throws Exception {
        Topic<Note> topic = topic("work");
        IntStream.range(0, 40).forEach(i -> bus.publish(topic, new Note("n" + i)));
        BlockingQueue<CompletableFuture<?>> open = new LinkedBlockingQueue<>();
        try (ConfigurableApplicationContext first = service()) {
            first.getBean(Bus.class).share(topic, 8, note -> {
                CompletableFuture<?> work = new CompletableFuture<>();
                open.add(work);
                return work;
            });
            await().until(() -> open.size() >= 8);
            await().during(Duration.ofSeconds(1)).until(() -> open.size() < 16);
            for (int i = 0; i < 40; i++) {
                CompletableFuture<?> work = open.take();
                if (i != 30) {
                    work.complete(null);
                }
            }
            await().until(() -> committed("work") == 30);
        }
        BlockingQueue<Note> again = shared(topic);
        assertThat(again.take().text()).isEqualTo("n30");
        await().until(() -> committed("work") == 40);
    }

    @Test
    void givesEveryWatcherWhatIsPublishedOnceItWatches() throws InterruptedException {
        Topic<Note> topic = topic("news");
        bus.publish(topic, new Note("old"));
        BlockingQueue<Note> one = new LinkedBlockingQueue<>();
        BlockingQueue<Note> other = new LinkedBlockingQueue<>();
        bus.watch(topic, one::add);
        bus.watch(topic, other::add);
        await().until(() -> {
            bus.publish(topic, new Note("new"));
            return !one.isEmpty() && !other.isEmpty();
        });
        assertThat(List.of(one.take(), other.take())).containsOnly(new Note("new"));
    }

    @Test
    void setsAsideAMessageThatItCannotReadAndGoesOn() throws InterruptedException {
        Topic<Note> topic = topic("poisoned");
        bus.publish(new Topic<>("poisoned", int[].class, numbers -> "key"), new int[] {1, 2});
        bus.publish(topic, new Note("sound"));
        assertThat(shared(topic).take().text()).isEqualTo("sound");
        assertThat(shared(new Topic<>("dead-letters", int[].class, numbers -> "key"))
                        .take())
                .containsExactly(1, 2);
    }

    @Test
    void goesOnAfterAHandlerThrows() {
        Topic<Note> topic = topic("throwing");
        bus.share(topic, 1, note -> {
            throw new IllegalStateException("expected by the test");
        });
        bus.publish(topic, new Note("one"));
        bus.publish(topic, new Note("two"));
        await().until(() -> committed("throwing") == 2);
    }

    @Test
    void carriesTenMegabytesThatDoNotCompress() throws InterruptedException {
        byte[] noise = new byte[8_000_000];
        new Random(1).nextBytes(noise);
        Note large = new Note(java.util.Base64.getEncoder().encodeToString(noise));
        bus.publish(topic("large"), large);
        assertThat(large.equals(shared(topic("large")).take())).isTrue();
    }

    @Test
    void throwsAtAMessageOverTheLimit() {
        assertThatThrownBy(() -> bus.publish(topic("large"), new Note("x".repeat(17 << 20))))
                .hasStackTraceContaining("RecordTooLargeException");
    }

    @Test
    void refusesAWrongPassword() {
        Map<String, Object> settings = clientSettings();
        settings.compute("sasl.jaas.config", (name, login) -> login.toString().replace("password=\"", "password=\"x"));
        try (Admin stranger = Admin.create(settings)) {
            assertThatThrownBy(() -> stranger.listTopics().names().get())
                    .hasCauseInstanceOf(SaslAuthenticationException.class);
        }
    }

    private static <T> BlockingQueue<T> shared(Topic<T> topic) {
        BlockingQueue<T> received = new LinkedBlockingQueue<>();
        bus.share(topic, 8, message -> CompletableFuture.completedFuture(received.add(message)));
        return received;
    }

    private static long committed(String topic) throws Exception {
        try (Admin admin = Admin.create(clientSettings())) {
            return admin
                    .listConsumerGroupOffsets("recurse.probe." + topic)
                    .partitionsToOffsetAndMetadata()
                    .get()
                    .values()
                    .stream()
                    .mapToLong(OffsetAndMetadata::offset)
                    .sum();
        }
    }

    private static Map<String, Object> clientSettings() {
        Map<String, Object> settings = new HashMap<>();
        kafka.settings()
                .forEach((name, value) -> settings.put(
                        name.replace("recurse.kafka.brokers", "bootstrap.servers")
                                .replaceFirst(".*\\.configuration\\.", ""),
                        value));
        return settings;
    }

    private static Topic<Note> topic(String name) {
        return new Topic<>(name, Note.class, note -> "key");
    }

    private static ConfigurableApplicationContext service() {
        return Services.builder(Service.class, "probe")
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .properties(kafka.settings())
                .properties(
                        "recurse.kafka.partitions=2",
                        "recurse.bus.instance-id=test",
                        "recurse.bus.max-message-size=16MB")
                .run();
    }
}
