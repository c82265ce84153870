package dev.recurse.core.prepare;

import java.util.Locale;

/** How capable the models are that write a prompt's responses. The paper takes them 1:2:1. */
public enum Tier {
    LOW(1),
    MID(2),
    HIGH(1);

    private final int responses;

    Tier(int responses) {
        this.responses = responses;
    }

    /** For each prompt, each from a different model. */
    public int responses() {
        return responses;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
