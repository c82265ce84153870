package dev.recurse.learner.run;

import dev.recurse.core.message.Cancellation;
import dev.recurse.learner.lease.Claim;
import dev.recurse.learner.lease.HeldRun;
import dev.recurse.learner.lease.Interruption;
import dev.recurse.learner.lease.LearnerSettings;
import dev.recurse.learner.lease.Leases;
import dev.recurse.platform.bus.Bus;
import dev.recurse.platform.bus.Topics;
import dev.recurse.platform.log.Reasons;
import dev.recurse.worker.device.DaemonThreads;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;

/** Takes runs one at a time, keeps the lease on each alive, and records how it ends. */
@Component
final class RunQueue implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(RunQueue.class);
    private static final int RENEWALS_PER_LEASE = 10;

    private final Leases leases;
    private final Parts parts;
    private final long beatMillis;
    private final Semaphore news = new Semaphore(0);
    private final Thread driver = new Thread(this::serve, "runs");
    private final ScheduledExecutorService heart =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("lease"));
    // Apart from the heart, which must never wait for the broker or the artifact store.
    private final ScheduledExecutorService chores =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("cancellations"));
    /** The claim under which the database went away. Only the driver's thread uses it. */
    private @Nullable Claim cutOff;

    private volatile @Nullable HeldRun held;
    private volatile boolean running;

    RunQueue(Leases leases, Parts parts, Bus bus, LearnerSettings settings) {
        this.leases = leases;
        this.parts = parts;
        this.beatMillis = settings.lease().toMillis() / RENEWALS_PER_LEASE;
        bus.watch(Topics.RUNS, requested -> {
            news.release();
            heart.execute(this::beat);
            chores.execute(this::endCancelled);
        });
    }

    private void serve() {
        while (running) {
            try {
                if (cutOff != null) {
                    // Given up in good order, so that an outage does not count as a learner's death.
                    leases.release(cutOff);
                    cutOff = null;
                }
                Optional<Claim> claim = leases.claim();
                if (claim.isPresent()) {
                    cutOff = claim.get();
                    hold(new HeldRun(claim.get(), leases));
                    cutOff = null;
                    continue;
                }
            } catch (RuntimeException e) {
                LOG.warn("Will go on from the last committed step when the database answers: {}", e.toString());
            }
            try {
                if (news.tryAcquire(beatMillis, TimeUnit.MILLISECONDS)) {
                    news.drainPermits();
                }
            } catch (InterruptedException e) {
                return;
            }
        }
    }

    private void hold(HeldRun run) {
        held = run;
        parts.exchange().listenTo(run.id());
        MDC.put("run", run.id());
        try (RunDriver moves = new RunDriver(run, parts)) {
            run.claim().checkHopeful();
            run.renew();
            if (!running) {
                run.interrupt(Interruption.Cause.SHUTDOWN);
            }
            end(run, "succeeded", moves.drive());
        } catch (Interruption e) {
            switch (e.why()) {
                case PAUSE -> leases.pause(run.claim());
                case CANCEL -> end(run, "cancelled", null);
                case SHUTDOWN -> leases.release(run.claim());
                case FENCED -> LOG.warn("Another learner has taken over the run {}", run.id());
            }
        } catch (RuntimeException | Error e) {
            if (e instanceof RuntimeException outage && Outage.caused(outage)) {
                throw outage;
            }
            if (running) {
                LOG.error("The run {} failed", run.id(), e);
                // It can be resumed, so it keeps its files, and the workers are not told to refuse its tasks.
                leases.end(run.claim(), "failed", null, Reasons.of(e));
            } else {
                // The device was closed under work that outlasted the shutdown's wait, which is no fault of the run.
                leases.release(run.claim());
            }
        } finally {
            held = null;
            parts.exchange().listenTo("");
            MDC.remove("run");
        }
    }

    private void end(HeldRun run, String status, @Nullable String stopReason) {
        if (leases.end(run.claim(), status, stopReason, null)) {
            tidy(run.id());
        }
    }

    private void tidy(String run) {
        parts.exchange().send(Topics.CANCELLATIONS, new Cancellation(run));
        parts.sweeper().sweep(run);
    }

    private void beat() {
        try {
            Optional.ofNullable(held).ifPresent(HeldRun::renew);
        } catch (RuntimeException e) {
            LOG.warn("Cannot renew the lease: {}", e.toString());
        }
    }

    private void endCancelled() {
        try {
            leases.endCancelled().forEach(this::tidy);
        } catch (RuntimeException e) {
            LOG.debug("Cannot look for cancelled runs", e);
        }
    }

    @Override
    public void start() {
        running = true;
        driver.setDaemon(true);
        driver.start();
        var unused = heart.scheduleWithFixedDelay(this::beat, beatMillis, beatMillis, TimeUnit.MILLISECONDS);
        var unusedToo =
                chores.scheduleWithFixedDelay(this::endCancelled, beatMillis, beatMillis, TimeUnit.MILLISECONDS);
    }

    @Override
    public void stop() {
        running = false;
        heart.shutdownNow();
        chores.shutdownNow();
        Optional.ofNullable(held).ifPresent(run -> run.interrupt(Interruption.Cause.SHUTDOWN));
        news.release();
        try {
            driver.join(Duration.ofSeconds(20).toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
