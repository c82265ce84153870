package dev.recurse.learner.lease;

import dev.recurse.core.request.Checks;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.learner}.
 *
 * @param lease how long after its last sign of life a learner loses its run to another
 */
@ConfigurationProperties("recurse.learner")
public record LearnerSettings(@DefaultValue("20s") Duration lease) {
    public LearnerSettings {
        Checks.between("recurse.learner.lease, in seconds,", lease.toSeconds(), 1, 3600);
    }
}
