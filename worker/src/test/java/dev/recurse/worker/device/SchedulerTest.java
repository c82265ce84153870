package dev.recurse.worker.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SchedulerTest {
    private final Scheduler scheduler = new Scheduler();

    @AfterEach
    void close() {
        scheduler.close();
    }

    private Supplier<Scheduler.Slice> slices(String name, int count, List<String> log) {
        AtomicInteger left = new AtomicInteger(count);
        return () -> {
            log.add(name);
            return left.decrementAndGet() == 0 ? Scheduler.Slice.FINISHED : Scheduler.Slice.ADVANCED;
        };
    }

    @Test
    void servesUrgentWorkFirstAndEqualWorkInTurn() {
        List<String> log = new CopyOnWriteArrayList<>();
        scheduler.post(() -> {
            scheduler.add(Priority.BATCH, slices("batch", 1, log));
            scheduler.add(Priority.SAMPLING, slices("a", 2, log));
            scheduler.add(Priority.SAMPLING, slices("b", 2, log));
            scheduler.add(Priority.ONLINE, slices("online", 2, log));
        });
        await().until(() -> log.contains("batch"));
        assertThat(log).containsExactly("online", "online", "a", "b", "a", "b", "batch");
    }

    @Test
    void endlessOnlineWorkDoesNotStarveARun() {
        scheduler.post(() -> scheduler.add(Priority.ONLINE, () -> Scheduler.Slice.ADVANCED));
        assertThat(scheduler.call(Priority.LEARNING, () -> "done")).isEqualTo("done");
    }

    @Test
    void workThatWaitsForMemoryLetsItsHolderFinish() {
        scheduler.post(() -> scheduler.add(Priority.ONLINE, () -> Scheduler.Slice.BLOCKED));
        assertThat(scheduler.call(Priority.BATCH, () -> "done")).isEqualTo("done");
    }

    @Test
    void aFailureIsItsCallersAlone() {
        assertThatThrownBy(() -> scheduler.call(Priority.ONLINE, () -> Integer.parseInt("x")))
                .isInstanceOf(NumberFormatException.class);
        assertThat(scheduler.call(Priority.ONLINE, () -> 1)).isOne();
    }

    @Test
    void nobodyWaitsForAClosedScheduler() {
        scheduler.close();
        assertThatThrownBy(() -> scheduler.call(Priority.ONLINE, () -> 1)).isInstanceOf(CancellationException.class);
    }
}
