package dev.recurse.core.measure;

/** Counts, summed over some instances. */
@FunctionalInterface
interface Totals {
    double of(Count count);

    /** Not a number where there is nothing to take a mean over. */
    default double ratio(Count part, Count whole) {
        return of(part) / of(whole);
    }
}
