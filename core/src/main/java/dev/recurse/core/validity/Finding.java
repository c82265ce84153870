package dev.recurse.core.validity;

import dev.recurse.core.measure.Gain;
import org.jspecify.annotations.Nullable;

/** How the selected judge stands to step 0. */
public enum Finding {
    /** Greedy accuracy rose. */
    IMPROVED("improved"),
    /** Only sampled accuracy rose, so the judge as it is served is no better. */
    SHARPENED("sharpened"),
    NO_GAIN("noGain"),
    WORSE("worse"),
    /** There is only step 0. */
    NOT_TRAINED("notTrained"),
    /** No checkpoint has a PAV. */
    UNSCORED("unscored");

    private final String label;

    Finding(String label) {
        this.label = label;
    }

    static Finding of(@Nullable Gain greedy, @Nullable Gain sampled) {
        if (Gain.rose(greedy)) {
            return IMPROVED;
        }
        if (Gain.fell(greedy)) {
            return WORSE;
        }
        return Gain.rose(sampled) ? SHARPENED : NO_GAIN;
    }

    @Override
    public String toString() {
        return label;
    }
}
