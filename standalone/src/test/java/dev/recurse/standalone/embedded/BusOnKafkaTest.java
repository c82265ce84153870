package dev.recurse.standalone.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.recurse.core.instance.Verdict;
import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.Judged;
import dev.recurse.core.message.Purpose;
import dev.recurse.core.message.TaskKey;
import dev.recurse.core.message.TaskResult;
import dev.recurse.core.rollout.Audit;
import dev.recurse.core.rollout.Group;
import dev.recurse.core.rollout.Rollout;
import dev.recurse.core.rollout.Trace;
import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.BusConfiguration;
import dev.recurse.platform.bus.OversizeException;
import dev.recurse.platform.bus.PoisonException;
import dev.recurse.platform.bus.Topic;
import dev.recurse.platform.bus.Topics;
import dev.recurse.platform.json.Json;
import dev.recurse.platform.launch.Services;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.SaslAuthenticationException;
import org.apache.kafka.common.serialization.StringDeserializer;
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

    private static final int VOCABULARY = 248_320;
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
        ConsumerRecord<String, String> letter = deadLetterFrom("poisoned");
        assertThat(List.of(letter.key(), letter.value())).containsExactly("key", "[1,2]");
        assertThat(header(letter, "reason")).contains("cannot be read");
    }

    @Test
    void tellsOnlyTheJobOfATaskThatItCannotRead() throws InterruptedException {
        TaskKey spoilt = new TaskKey("spoilt", Purpose.BATCH, "set", 0, 3);
        TaskKey sound = new TaskKey("sound", Purpose.BATCH, "set", 0, 3);
        bus.publish(new Topic<>("tasks", Note.class, note -> spoilt.text()), new Note("no task"));
        bus.publish(Topics.TASKS, new JudgeTask(sound, null, null));

        assertThat(shared(Topics.TASKS).take().key()).isEqualTo(sound);
        TaskResult answer = shared(Topics.BATCH_RESULTS).take();
        assertThat(answer.key()).isEqualTo(spoilt);
        assertThat(answer.failure().message()).contains("A message on tasks cannot be read");
        assertThat(deadLetterFrom("tasks").key()).isEqualTo(spoilt.text());
    }

    @Test
    void setsAsideAMessageThatItsHandlerCallsPoison() {
        bus.share(topic("hopeless"), 1, note -> CompletableFuture.failedFuture(new PoisonException("no such weights")));
        bus.publish(topic("hopeless"), new Note("one"));

        assertThat(header(deadLetterFrom("hopeless"), "reason")).isEqualTo("no such weights");
        await().until(() -> committed("hopeless") == 1);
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
    void carriesAnAuditedGroupOfThePapersSize() throws InterruptedException {
        Random random = new Random(1);
        List<Rollout> rollouts = Stream.generate(() -> longest(random)).limit(8).toList();
        Group group = new Group(0, 1, random.ints(8192, 0, VOCABULARY).toArray(), rollouts, null);
        TaskKey key = new TaskKey("run", Purpose.TRAINING, "set", 1, 0);
        TaskResult sent = new TaskResult(key, new Judged(List.of(group), 1, 1), null, null, null);

        bus.publish(Topics.TRAINING_SCORES, sent);

        byte[] received = Json.bytes(shared(Topics.TRAINING_SCORES).take());
        assertThat(received.length).isGreaterThan(8_000_000);
        assertThat(Arrays.mismatch(received, Json.bytes(sent))).isEqualTo(-1);
    }

    @Test
    void makesTopicsThatForget() throws Exception {
        bus.publish(topic("fleeting"), new Note("one"));

        try (Admin admin = Admin.create(clientSettings())) {
            ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, "recurse.fleeting");
            Config config = admin.describeConfigs(List.of(topic)).all().get().get(topic);
            assertThat(Stream.of("retention.ms", "segment.ms"))
                    .map(name ->
                            Duration.ofMillis(Long.parseLong(config.get(name).value())))
                    .containsExactly(Duration.ofHours(24), Duration.ofHours(6));
        }
    }

    @Test
    void throwsAtAMessageOverTheLimit() {
        assertThatThrownBy(() -> bus.publish(topic("large"), new Note("x".repeat(17 << 20))))
                .isInstanceOf(OversizeException.class)
                .hasMessageContaining("recurse.bus.max-message-size");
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

    /** 32,768 tokens of four characters, and an audit as long, none of which compress. */
    private static Rollout longest(Random random) {
        int length = 32_768;
        byte[] noise = new byte[3 * length];
        random.nextBytes(noise);
        String text = Base64.getEncoder().encodeToString(noise);
        float[] logProbs = new float[length];
        IntStream.range(0, length).forEach(at -> logProbs[at] = -random.nextFloat());
        Trace trace = new Trace(
                random.ints(length, 0, VOCABULARY).toArray(),
                IntStream.range(0, length).toArray(),
                logProbs,
                Map.of());
        return new Rollout(
                text, length, List.of(Verdict.YES), List.of(), null, trace, new Audit(text, length, 4.0, null));
    }

    private static ConsumerRecord<String, String> deadLetterFrom(String topic) {
        try (var reader = new KafkaConsumer<>(clientSettings(), new StringDeserializer(), new StringDeserializer())) {
            List<TopicPartition> partitions = List.of(
                    new TopicPartition("recurse.dead-letters", 0), new TopicPartition("recurse.dead-letters", 1));
            reader.assign(partitions);
            reader.seekToBeginning(partitions);
            while (true) {
                for (ConsumerRecord<String, String> letter : reader.poll(Duration.ofMillis(100))) {
                    if (header(letter, "topic").equals(topic)) {
                        return letter;
                    }
                }
            }
        }
    }

    private static String header(ConsumerRecord<?, ?> letter, String name) {
        return new String(letter.headers().lastHeader(name).value(), StandardCharsets.UTF_8);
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
