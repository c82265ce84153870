package dev.recurse.gateway.batch;

import java.util.Locale;

/** What a data set is judged for. Both kinds are done in the same way, and are listed apart. */
enum Kind {
    BATCH,
    TRACES;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
