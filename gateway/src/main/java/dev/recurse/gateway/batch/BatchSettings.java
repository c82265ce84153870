package dev.recurse.gateway.batch;

import dev.recurse.core.request.Checks;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.batches}.
 *
 * @param window how many instances of one batch are with the judges at once
 * @param atOnce how many batches run side by side, the oldest first
 * @param interval between looks at the database, for what another gateway has left or has gone missing
 */
@ConfigurationProperties("recurse.batches")
record BatchSettings(
        @DefaultValue("64") int window,
        @DefaultValue("4") int atOnce,
        @DefaultValue("2s") Duration interval) {

    BatchSettings {
        Checks.between("recurse.batches.window", window, 1, 100_000);
        Checks.between("recurse.batches.at-once", atOnce, 1, 1000);
        Checks.between("recurse.batches.interval", interval.toMillis(), 1, 3_600_000);
    }
}
