package dev.recurse.platform.schema;

import java.util.Locale;

/** A service that owns a schema, and connects as a role that can write nowhere else. */
public enum Owner {
    GATEWAY,
    LEARNER,
    MONITOR;

    public String role() {
        return "recurse_" + name().toLowerCase(Locale.ROOT);
    }
}
