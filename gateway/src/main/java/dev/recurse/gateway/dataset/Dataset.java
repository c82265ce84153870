package dev.recurse.gateway.dataset;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A set of instances, which never changes.
 *
 * @param format what its file was read as; null if it came from no file
 */
public record Dataset(
        String id,
        String name,
        @Nullable String format,
        int instances,
        int criteria,
        int labelledCriteria,
        boolean hasResponses,
        List<String> warnings,
        Instant createdAt) {}
