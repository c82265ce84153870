package dev.recurse.engine.train;

import java.util.List;

/** A prompt and a reply, with the reply's tokens whose log-probabilities enter the loss, in order of position. */
public record ScoredSequence(int[] prompt, int[] reply, List<Target> targets) {
    /**
     * A scored token.
     *
     * @param position its index in the reply
     * @param allowed the tokens to renormalise over; empty for the whole vocabulary
     */
    public record Target(int position, int[] allowed) {}
}
