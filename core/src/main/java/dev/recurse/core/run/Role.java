package dev.recurse.core.run;

import java.util.Locale;

/** Whom a warm start's labels teach. */
public enum Role {
    JUDGE,
    CHECKER;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
