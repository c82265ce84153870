package dev.recurse.core.message;

/** Wakes a learner to look at a run, because it is new or its owner wants it paused, resumed or cancelled. */
public record RunRequested(String run) {}
