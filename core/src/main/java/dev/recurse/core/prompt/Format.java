package dev.recurse.core.prompt;

import java.util.Locale;

/** How a reply is produced. */
public enum Format {
    /** The model writes all of it, as in the paper, and the gate decides whether it counts. */
    FREE,
    /** Fixed text with choices in it, so that every reply parses. */
    GUIDED;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
