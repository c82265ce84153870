package dev.recurse.gateway.key;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A key to the API.
 *
 * @param requestsPerMinute null for no limit
 * @param secret only in the reply that made it
 */
record Key(
        String id,
        String name,
        Access role,
        @Nullable Integer requestsPerMinute,
        Instant createdAt,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String secret) {

    /** The operator's, from {@code recurse.admin-key}. It is not in the database. */
    static final Key ADMIN = new Key("admin", "admin", Access.ADMIN, null, Instant.EPOCH, null);

    Key withSecret(String given) {
        return new Key(id, name, role, requestsPerMinute, createdAt, given);
    }
}
