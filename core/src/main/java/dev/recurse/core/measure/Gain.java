package dev.recurse.core.measure;

import org.jspecify.annotations.Nullable;

/**
 * One judge's figure less another's on the same instances, with its 95% interval.
 *
 * @param p two-sided, of the hypothesis that the judges are interchangeable
 */
public record Gain(double value, double low, double high, double p) {
    /** Both must agree, because on a handful of instances a bootstrap's interval is too narrow. */
    public boolean distinguishable() {
        return p < 0.05 && (low > 0 || high < 0);
    }

    public static boolean rose(@Nullable Gain gain) {
        return gain != null && gain.distinguishable() && gain.value() > 0;
    }

    public static boolean fell(@Nullable Gain gain) {
        return gain != null && gain.distinguishable() && gain.value() < 0;
    }
}
