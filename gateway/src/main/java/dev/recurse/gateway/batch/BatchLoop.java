package dev.recurse.gateway.batch;

import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topics;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;

/** The one thread that drives the {@link Dispatcher}, so that no request and no listener waits for the broker. */
@Component
class BatchLoop implements SmartLifecycle {

    private static final Logger LOG = LoggerFactory.getLogger(BatchLoop.class);

    private final Dispatcher dispatcher;
    private final BatchSettings settings;
    private final ScheduledExecutorService thread;
    private final AtomicBoolean woken = new AtomicBoolean();
    private volatile boolean running;

    BatchLoop(Dispatcher dispatcher, BatchSettings settings, Bus bus) {
        this.dispatcher = dispatcher;
        this.settings = settings;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("batches-");
        threads.setDaemon(true);
        thread = Executors.newSingleThreadScheduledExecutor(threads);
        bus.share(
                Topics.BATCH_RESULTS,
                settings.window(),
                result -> CompletableFuture.runAsync(() -> dispatcher.take(result), thread)
                        .thenRun(this::wake));
    }

    void wake() {
        if (woken.compareAndSet(false, true)) {
            later(() -> {
                woken.set(false);
                dispatcher.advance();
            });
        }
    }

    void dropWork(String batch) {
        later(() -> dispatcher.dropWork(batch));
    }

    private void later(Runnable work) {
        thread.execute(() -> {
            try {
                work.run();
            } catch (RuntimeException e) {
                if (running) {
                    LOG.warn("Batches are held up, and will be tried again: {}", e.toString());
                }
            }
        });
    }

    @Override
    public void start() {
        running = true;
        later(dispatcher::resume);
        var unused =
                thread.scheduleWithFixedDelay(this::wake, 0, settings.interval().toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void stop() {
        running = false;
        thread.shutdownNow();
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** Stops after the bus has, so that no result arrives at a thread that is gone. */
    @Override
    public int getPhase() {
        return DEFAULT_PHASE - 1;
    }
}
