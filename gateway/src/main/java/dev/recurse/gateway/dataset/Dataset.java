package dev.recurse.gateway.dataset;

import java.time.Instant;
import java.util.List;

/** A set of instances, which never changes. */
public record Dataset(
        String id,
        String name,
        int instances,
        int criteria,
        int labelledCriteria,
        boolean hasResponses,
        List<String> warnings,
        Instant createdAt) {}
