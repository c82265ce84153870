package dev.recurse.gateway.key;

import java.util.Locale;

/** A key's role. Each may do all that those before it may. */
enum Access {
    /** Uses judges, on data of its own. */
    JUDGE,
    TRAIN,
    /** Also makes and revokes keys. */
    ADMIN;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
