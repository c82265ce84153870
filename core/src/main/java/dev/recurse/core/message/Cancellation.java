package dev.recurse.core.message;

/** Tells every worker to drop what it holds for a job that has ended. */
public record Cancellation(String job) {}
