package dev.recurse.core.instance;

import java.util.Locale;

/** What made a label. Its text is the value of a criterion's {@code labelSource}. */
public enum Labeller {
    MODEL,
    PROGRAM,
    PERSON;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
