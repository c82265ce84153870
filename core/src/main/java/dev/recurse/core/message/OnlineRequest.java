package dev.recurse.core.message;

/**
 * A judgment that somebody is waiting for.
 *
 * @param guidedEnding whether a free reply that runs out of tokens is made to give its verdicts
 */
public record OnlineRequest(JudgeRequest request, boolean guidedEnding) {}
