package dev.recurse.gateway.verification;

import java.util.Locale;

/** What a person says of one criterion. */
enum Decision {
    YES,
    NO,
    /** It is unclear or cannot be decided, and would only add noise. */
    DROP;

    static Decision of(String stored) {
        return valueOf(stored.toUpperCase(Locale.ROOT));
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
