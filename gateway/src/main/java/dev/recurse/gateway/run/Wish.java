package dev.recurse.gateway.run;

import java.util.Locale;

/** What a run's owner last asked for. A learner acts on it within a step. */
enum Wish {
    RUN,
    PAUSE,
    CANCEL;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
