package dev.recurse.standalone.server;

import dev.recurse.standalone.home.Failure;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Starts parts side by side, and stops them in tiers: the last tier first, so that nothing loses what it stands on. A
 * stop that comes during a start waits for that tier, or it would leave its parts running.
 */
final class Lifetime implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);

    private final Deque<List<AutoCloseable>> tiers = new ArrayDeque<>();
    private volatile boolean closing;

    <T extends AutoCloseable> T start(Callable<T> part) {
        return startAll(List.of(part)).get(0);
    }

    synchronized <T extends AutoCloseable> List<T> startAll(List<Callable<T>> parts) {
        if (closing) {
            throw new Failure("stopped while starting");
        }
        List<CompletableFuture<T>> starts = inParallel(parts);
        tiers.push(starts.stream()
                .filter(start -> !start.isCompletedExceptionally())
                .<AutoCloseable>map(CompletableFuture::join)
                .toList());
        return starts.stream().map(CompletableFuture::join).toList();
    }

    @Override
    public void close() {
        closing = true;
        synchronized (this) {
            while (!tiers.isEmpty()) {
                inParallel(tiers.pop().stream().map(Lifetime::closing).toList());
            }
        }
    }

    private static Callable<Boolean> closing(AutoCloseable part) {
        return () -> {
            part.close();
            return true;
        };
    }

    /** Returns when all have ended, well or not. */
    private static <T> List<CompletableFuture<T>> inParallel(List<Callable<T>> work) {
        List<CompletableFuture<T>> results = work.stream()
                .map(each ->
                        CompletableFuture.supplyAsync(() -> call(each), task -> new Thread(task, "lifetime").start()))
                .toList();
        results.forEach(result -> result.handle((value, failure) -> true).join());
        return results;
    }

    private static <T> T call(Callable<T> work) {
        try {
            return work.call();
        } catch (Exception e) {
            LOG.error("A part could not start or stop", e);
            throw new CompletionException(e);
        }
    }
}
