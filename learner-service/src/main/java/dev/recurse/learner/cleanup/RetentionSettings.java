package dev.recurse.learner.cleanup;

import dev.recurse.core.request.Checks;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.retention}. The ages count from a run's end, and spare its lasting steps.
 *
 * @param checkpoints after which the weights of the other checkpoints go
 * @param rollouts after which the rollouts of the other steps go
 * @param interval between a learner's looks at all runs
 */
@ConfigurationProperties("recurse.retention")
record RetentionSettings(
        @DefaultValue("30d") Duration checkpoints,
        @DefaultValue("30d") Duration rollouts,
        @DefaultValue("1h") Duration interval) {
    private static final int CENTURY_DAYS = 36_500;

    RetentionSettings {
        Checks.between("recurse.retention.checkpoints, in days,", checkpoints.toSeconds() / 86_400.0, 0, CENTURY_DAYS);
        Checks.between("recurse.retention.rollouts, in days,", rollouts.toSeconds() / 86_400.0, 0, CENTURY_DAYS);
        Checks.between("recurse.retention.interval, in seconds,", interval.toSeconds(), 1, 86_400);
    }
}
