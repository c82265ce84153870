package dev.recurse.monitor;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a job on its own thread every second, and sooner when woken. */
final class Ticker implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Ticker.class);

    private final Semaphore wakeUps = new Semaphore(0);
    private final Thread thread;
    private volatile boolean closed;

    Ticker(String name, Runnable job) {
        thread = new Thread(() -> repeat(job), name);
    }

    void start() {
        thread.start();
    }

    void wake() {
        wakeUps.release();
    }

    private void repeat(Runnable job) {
        try {
            while (!closed) {
                attempt(job);
                if (wakeUps.tryAcquire(1, TimeUnit.SECONDS)) {
                    wakeUps.drainPermits();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void attempt(Runnable job) {
        try {
            job.run();
        } catch (RuntimeException e) {
            LOG.warn("{} failed, and will try again: {}", thread.getName(), e.toString());
        }
    }

    /** Lets the job end by itself, because tasks that it has claimed and not sent would wait to be asked for again. */
    @Override
    public void close() {
        closed = true;
        wake();
        try {
            thread.join(10_000);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        thread.interrupt();
    }
}
