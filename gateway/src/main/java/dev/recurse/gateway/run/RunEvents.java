package dev.recurse.gateway.run;

import dev.recurse.core.step.StepMetrics;
import dev.recurse.gateway.http.ApiException;
import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.http.Page;
import dev.recurse.gateway.http.PageRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.SmartLifecycle;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;

/**
 * Streams a run's history and then what is added to it, until the run ends. Events are read from the database, so
 * any gateway can serve them and none is lost. Each stream has a thread, so a slow reader delays only itself.
 */
@Component
class RunEvents implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(RunEvents.class);

    /** A write keeps proxies from closing the stream, and is the only way to find that its reader has left. */
    private static final Duration HEARTBEAT = Duration.ofSeconds(10);

    private final Runs runs;
    private final History history;
    private final Duration interval;
    private final Semaphore places;
    private final ExecutorService threads = Executors.newCachedThreadPool(new CustomizableThreadFactory("run-events-"));

    RunEvents(Runs runs, History history, Limits limits, @Value("${recurse.events.interval:500ms}") Duration interval) {
        this.runs = runs;
        this.history = history;
        this.interval = interval;
        this.places = new Semaphore(limits.eventStreams());
    }

    SseEmitter open(String run) {
        if (!places.tryAcquire()) {
            throw new ApiException(
                    HttpStatus.TOO_MANY_REQUESTS, "Too many event streams are open (recurse.limits.event-streams)");
        }
        SseEmitter emitter = new SseEmitter(0L);
        threads.execute(() -> {
            try {
                new Follower(run, emitter).follow();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            } catch (IOException | RuntimeException e) {
                LOG.debug("The event stream of {} broke off", run, e);
            } finally {
                places.release();
                emitter.complete();
            }
        });
        return emitter;
    }

    @Override
    public void start() {}

    /** Comes before the web server's graceful shutdown, which would wait for the streams. */
    @Override
    public void stop() {
        threads.shutdownNow();
    }

    @Override
    public boolean isRunning() {
        return !threads.isShutdown();
    }

    private final class Follower {
        private final String id;
        private final SseEmitter emitter;
        private final Map<String, Long> lastSent = new HashMap<>();
        private long lastWriteNanos = System.nanoTime();

        Follower(String id, SseEmitter emitter) {
            this.id = id;
            this.emitter = emitter;
        }

        void follow() throws IOException, InterruptedException {
            Run shown = null;
            // The run is read before its lists, so that they are whole by the time it is shown as ended.
            for (Optional<Run> found = runs.find(id); found.isPresent(); found = runs.find(id)) {
                Run run = found.get();
                catchUp("step", page -> history.steps(id, page), StepMetrics::step);
                catchUp(
                        "checkpoint",
                        page -> history.checkpoints(id, page),
                        item -> item.path("step").asInt());
                for (Run.Alarm alarm : run.alarms()) {
                    if (shown == null || !shown.alarms().contains(alarm)) {
                        send("alarm", alarm);
                    }
                }
                if (!run.equals(shown)) {
                    send("run", run);
                    shown = run;
                }
                if (run.status().ended()) {
                    return;
                }
                if (System.nanoTime() - lastWriteNanos > HEARTBEAT.toNanos()) {
                    write(SseEmitter.event().comment(""));
                }
                Thread.sleep(interval.toMillis());
            }
        }

        private <T> void catchUp(String event, Function<PageRequest, Page<T>> list, ToIntFunction<T> seq)
                throws IOException {
            Page<T> page;
            do {
                page = list.apply(PageRequest.after(lastSent.getOrDefault(event, -1L)));
                for (T item : page.items()) {
                    send(event, item);
                    lastSent.put(event, (long) seq.applyAsInt(item));
                }
            } while (page.next() != null);
        }

        private void send(String event, Object data) throws IOException {
            write(SseEmitter.event().name(event).data(data, MediaType.APPLICATION_JSON));
        }

        private void write(SseEmitter.SseEventBuilder event) throws IOException {
            emitter.send(event);
            lastWriteNanos = System.nanoTime();
        }
    }
}
