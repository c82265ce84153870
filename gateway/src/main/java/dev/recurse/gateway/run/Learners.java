package dev.recurse.gateway.run;

import dev.recurse.core.message.RunRequested;
import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topics;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;

/**
 * Wakes the learners. They also look at the database by themselves, so a request neither waits for the broker nor
 * fails with it.
 */
@Component
class Learners implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Learners.class);
    private static final int MAX_WAITING = 1000;

    private final Bus bus;
    private final ExecutorService sender;

    Learners(Bus bus) {
        this.bus = bus;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("wake-learners-");
        threads.setDaemon(true);
        sender = new ThreadPoolExecutor(
                1,
                1,
                0,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(MAX_WAITING),
                threads,
                new ThreadPoolExecutor.DiscardPolicy());
    }

    void wake(String run) {
        sender.execute(() -> {
            try {
                bus.publish(Topics.RUNS, new RunRequested(run));
            } catch (RuntimeException e) {
                LOG.warn(
                        "The learners were not told of {}, and will find it at their next look: {}", run, e.toString());
            }
        });
    }

    @Override
    public void close() {
        sender.shutdownNow();
    }
}
