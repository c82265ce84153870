package dev.recurse.platform.bus;

import dev.recurse.core.message.Patience;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * Settings under {@code recurse.bus}.
 *
 * @param prefix begins the name of every topic and consumer group
 * @param maxMessageSize before compression. Eight rollouts of 32,768 tokens with their audits take about 10 MB.
 * @param instanceId a name that this replica keeps over restarts, so that after a crash it has its partitions back at once
 * @param consume false for a judge that only answers the gateway, and takes neither tasks nor a run's weights
 * @param askAgainAfter the silence after which missing work is sent again
 * @param giveUpAfter the silence after which its job fails
 */
@ConfigurationProperties("recurse.bus")
public record BusSettings(
        @DefaultValue("recurse.") String prefix,
        @DefaultValue("64MB") DataSize maxMessageSize,
        @DefaultValue("24h") Duration retention,
        @Nullable String instanceId,
        @DefaultValue("true") boolean consume,
        @DefaultValue("2m") Duration askAgainAfter,
        @DefaultValue("2h") Duration giveUpAfter) {

    public Patience patience() {
        return new Patience(askAgainAfter, giveUpAfter);
    }
}
