package dev.recurse.core.message;

/**
 * The answer to an {@link OnlineRequest}.
 *
 * @param guidedEndings how many replies were given one
 */
public record OnlineAnswer(Judged judged, int guidedEndings) {}
