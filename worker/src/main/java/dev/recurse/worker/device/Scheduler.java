package dev.recurse.worker.device;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A device's one compute thread: two pools of kernels on the same cores would slow each other severalfold. Work is
 * done in slices, the most urgent first, and work of one priority takes turns.
 */
public final class Scheduler implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);

    /** Online traffic that fills the device must slow a run, and not silence it until it is given up. */
    private static final int SLICES_PER_OTHERS_TURN = 16;

    /** What a slice of work came to. */
    public enum Slice {
        ADVANCED,
        /** It waits for memory that other work holds. */
        BLOCKED,
        FINISHED
    }

    private final BlockingQueue<Runnable> inbox = new LinkedBlockingQueue<>();
    private final Map<Priority, Deque<Supplier<Slice>>> work = new EnumMap<>(Priority.class);
    private final Set<CompletableFuture<?>> awaited = ConcurrentHashMap.newKeySet();
    private final Thread thread = new Thread(this::serve, "compute");
    private final AtomicLong busyNanos = new AtomicLong();
    private final AtomicLong movingNanos = new AtomicLong();
    private volatile boolean closed;
    private long slices;

    public Scheduler() {
        thread.setDaemon(true);
        thread.start();
    }

    /** Runs a call on the compute thread, in one slice, and waits for it. */
    public <T> T call(Priority priority, Supplier<T> call) {
        CompletableFuture<T> result = new CompletableFuture<>();
        post(() -> add(priority, () -> {
            try {
                if (!result.isCancelled()) {
                    result.complete(call.get());
                }
            } catch (RuntimeException | Error e) {
                result.completeExceptionally(e);
            }
            return Slice.FINISHED;
        }));
        return waitFor(result);
    }

    /** A {@link #call} that saves or loads weights, and so counts as their sync. */
    public <T> T moveWeights(Priority priority, Supplier<T> move) {
        return call(priority, () -> {
            long began = System.nanoTime();
            try {
                return move.get();
            } finally {
                movingNanos.addAndGet(System.nanoTime() - began);
            }
        });
    }

    public void run(Priority priority, Runnable call) {
        call(priority, () -> {
            call.run();
            return true;
        });
    }

    /** Waits for something that the compute thread will complete, unless the scheduler closes first. */
    @SuppressWarnings("CollectionUndefinedEquality") // Identity is meant.
    public <T> T waitFor(CompletableFuture<T> result) {
        awaited.add(result);
        try {
            if (closed) {
                result.cancel(false);
            }
            return Waits.orCancel(result);
        } finally {
            awaited.remove(result);
        }
    }

    /** Runs something short on the compute thread, before the next slice. */
    public void post(Runnable command) {
        inbox.add(command);
    }

    /** Adds work that is called until it has finished. Only for the compute thread. */
    public void add(Priority priority, Supplier<Slice> sliced) {
        work.computeIfAbsent(priority, unused -> new ArrayDeque<>()).add(sliced);
    }

    public long threadId() {
        return thread.getId();
    }

    public long busyNanos() {
        return busyNanos.get();
    }

    /** The part of {@link #busyNanos} that went into saving and loading weights. */
    public long movingNanos() {
        return movingNanos.get();
    }

    private void serve() {
        while (!closed || !inbox.isEmpty()) {
            try {
                Runnable command = inbox.poll();
                if (command == null && !advance()) {
                    command = inbox.poll(1, TimeUnit.SECONDS);
                }
                if (command != null) {
                    command.run();
                }
            } catch (InterruptedException e) {
                return;
            } catch (RuntimeException | Error e) {
                LOG.error("Work on the device failed", e);
            }
        }
    }

    private boolean advance() {
        boolean othersTurn = ++slices % SLICES_PER_OTHERS_TURN == 0;
        return (othersTurn && advance(priority -> priority != Priority.ONLINE)) || advance(priority -> true);
    }

    private boolean advance(Predicate<Priority> served) {
        for (Map.Entry<Priority, Deque<Supplier<Slice>>> level : work.entrySet()) {
            Deque<Supplier<Slice>> turns = level.getValue();
            for (int left = served.test(level.getKey()) ? turns.size() : 0; left > 0; left--) {
                Supplier<Slice> next = turns.remove();
                long began = System.nanoTime();
                Slice slice = next.get();
                busyNanos.addAndGet(System.nanoTime() - began);
                if (slice != Slice.FINISHED) {
                    turns.add(next);
                }
                if (slice != Slice.BLOCKED) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Ends after the slice that is running and whatever was posted. Those who wait are cancelled. */
    @Override
    public void close() {
        closed = true;
        post(() -> {});
        awaited.forEach(result -> result.cancel(false));
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
