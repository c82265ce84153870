package dev.recurse.platform.bus;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.recurse.core.message.AuditTask;
import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.TaskKey;
import dev.recurse.core.message.TaskResult;
import dev.recurse.core.rollout.Problem;
import dev.recurse.platform.json.Json;
import dev.recurse.platform.log.Reasons;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.messaging.Message;
import org.springframework.messaging.support.MessageBuilder;

/** Sets poison aside as it came, with its topic and the reason as headers, so that it holds up nothing else. */
final class DeadLetters {
    static final String TOPIC = "dead-letters";
    private static final Logger LOG = LoggerFactory.getLogger(DeadLetters.class);
    private static final int REASON_LENGTH = 1000;

    private final Bus bus;
    private final Consumer<Message<byte[]>> sender;

    DeadLetters(Bus bus, Consumer<Message<byte[]>> sender) {
        this.bus = bus;
        this.sender = sender;
    }

    /** Empty if the message was set aside. If it was a task, its key says which job to tell. */
    <T> Optional<T> decode(Topic<T> topic, Message<?> message) {
        try {
            T decoded = requireNonNull(Json.read(payload(message), topic.type()), "it is null");
            requireNonNull(topic.key().apply(decoded), "it names no job");
            return Optional.of(decoded);
        } catch (RuntimeException e) {
            String reason = shortened("A message on %s cannot be read: %s".formatted(topic.name(), Reasons.of(e)));
            setAside(topic, message, reason);
            if (topic.type() == JudgeTask.class || topic.type() == AuditTask.class) {
                TaskKey.parse(new String(key(message), UTF_8))
                        .ifPresent(key -> bus.publish(
                                Topics.resultsOf(key.purpose()),
                                TaskResult.failed(key, new Problem(Problem.FAILED, reason))));
            }
            return Optional.empty();
        }
    }

    void setAside(Topic<?> topic, Message<?> message, String reason) {
        LOG.error("A message goes from {} to {}: {}", topic.name(), TOPIC, reason);
        try {
            sender.accept(MessageBuilder.withPayload(payload(message))
                    .setHeader(KafkaHeaders.KEY, key(message))
                    .setHeader("topic", topic.name().getBytes(UTF_8))
                    .setHeader("reason", shortened(reason).getBytes(UTF_8))
                    .build());
        } catch (RuntimeException e) {
            LOG.error("The dead letter is lost: {}", Reasons.of(e));
        }
    }

    private static String shortened(String reason) {
        return reason.length() <= REASON_LENGTH ? reason : reason.substring(0, REASON_LENGTH - 3) + "...";
    }

    private static byte[] payload(Message<?> message) {
        return message.getPayload() instanceof byte[] bytes ? bytes : new byte[0];
    }

    private static byte[] key(Message<?> message) {
        return message.getHeaders().get(KafkaHeaders.RECEIVED_KEY) instanceof byte[] bytes ? bytes : new byte[0];
    }
}
