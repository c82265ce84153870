package dev.recurse.gateway.judge;

import dev.recurse.core.plan.JudgePlan;
import dev.recurse.gateway.lineage.Lineage;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A registered judge, which never changes.
 *
 * @param run null, like {@code step}, for a model that was registered untrained
 */
public record JudgeVersion(
        String name,
        int version,
        List<String> aliases,
        JudgePlan plan,
        @Nullable String run,
        @Nullable Integer step,
        Lineage lineage,
        Instant createdAt) {
    /** {@code name@N}. */
    public String reference() {
        return name + "@" + version;
    }
}
