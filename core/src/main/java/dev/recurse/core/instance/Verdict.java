package dev.recurse.core.instance;

/** Whether a response meets a criterion. */
public enum Verdict {
    YES,
    NO;

    public static Verdict of(boolean met) {
        return met ? YES : NO;
    }

    public Verdict opposite() {
        return this == YES ? NO : YES;
    }
}
