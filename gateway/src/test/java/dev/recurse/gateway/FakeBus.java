package dev.recurse.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.Stamp;
import dev.recurse.core.message.TaskResult;
import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topic;
import dev.recurse.platform.bus.Topics;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;

/** Records what the gateway publishes, and lets a test play the judges of a batch. */
public final class FakeBus implements Bus {

    public final Queue<Object> published = new ConcurrentLinkedQueue<>();
    public final AtomicInteger refused = new AtomicInteger();
    public volatile boolean down;

    private volatile Function<Object, CompletableFuture<?>> consumer;

    @Override
    public <T> void publish(Topic<T> topic, T message) {
        if (down) {
            refused.incrementAndGet();
            throw new IllegalStateException("the broker is down");
        }
        published.add(message);
    }

    @Override
    public <T> void share(Topic<T> topic, int capacity, Function<T, CompletableFuture<?>> handler) {
        assertThat(topic).isEqualTo(Topics.BATCH_RESULTS);
        consumer = message -> handler.apply(topic.type().cast(message));
    }

    @Override
    public <T> void watch(Topic<T> topic, Consumer<T> handler) {
        throw new UnsupportedOperationException("the gateway watches nothing");
    }

    public List<JudgeTask> tasks(String job) {
        return published.stream()
                .filter(JudgeTask.class::isInstance)
                .map(JudgeTask.class::cast)
                .filter(task -> task.key().job().equals(job))
                .toList();
    }

    /** Returns once the gateway has acknowledged it. */
    public void deliver(TaskResult result) {
        consumer.apply(result).join();
    }

    public void answer(JudgeTask task) {
        deliver(new TaskResult(
                task.key(),
                FakeModels.judge(task.request()),
                new Stamp(task.request().weights(), "cpu"),
                null,
                null));
    }
}
