package dev.recurse.standalone.server;

import dev.recurse.standalone.home.Failure;
import dev.recurse.standalone.home.Home;
import dev.recurse.worker.device.DaemonThreads;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.common.utils.internals.Exit;

/**
 * Stops the JVM, and says why, before its disk is full. Left to themselves, Kafka would halt it without a word, and
 * PostgreSQL would end and leave the services without a database.
 */
final class DiskGuard implements AutoCloseable {
    /** Two of PostgreSQL's log segments. */
    private static final long LEAST_BYTES = 32 << 20;

    private final Home home;
    private final AtomicBoolean said = new AtomicBoolean();
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("disk"));

    DiskGuard(Home home) {
        this.home = home;
        shortage().ifPresent(words -> {
            throw new Failure(words);
        });
        // Another program may fill the disk between two looks.
        Exit.setHaltProcedure((status, message) -> {
            say(shortage().orElse("Kafka cannot go on; see " + home.log()));
            Runtime.getRuntime().halt(1);
        });
        var unused = thread.scheduleWithFixedDelay(this::look, 1, 1, TimeUnit.SECONDS);
    }

    @SuppressWarnings("SystemExitOutsideMain") // The shutdown hook stops the parts in good order.
    private void look() {
        shortage().ifPresent(words -> {
            say(words);
            System.exit(1);
        });
    }

    private Optional<String> shortage() {
        long free = home.folder().toFile().getUsableSpace();
        // A file system that does not know its size reports nothing free.
        if (free >= LEAST_BYTES || home.folder().toFile().getTotalSpace() == 0) {
            return Optional.empty();
        }
        return Optional.of(
                "the disk of %s is full (%d MB free). Make room and start again; runs go on from their last committed step"
                        .formatted(home.folder(), free >> 20));
    }

    private void say(String words) {
        if (said.compareAndSet(false, true)) {
            System.err.println("recurse: " + words);
        }
    }

    @Override
    public void close() {
        thread.shutdown();
    }
}
