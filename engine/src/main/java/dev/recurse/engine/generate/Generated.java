package dev.recurse.engine.generate;

import java.util.List;

/**
 * A finished reply.
 *
 * @param tokens all of it, fixed tokens included
 * @param choices one for each {@link Segment.Choice}, in order
 * @param truncated whether the last segment was free text that ran out of its budget
 */
public record Generated(int[] tokens, List<Drawn> drawn, List<Chosen> choices, boolean truncated) {
    /**
     * The outcome of a choice.
     *
     * @param probabilities of each option, at temperature 1. Options that part only after a token that was not taken
     *     share that token's probability equally.
     */
    public record Chosen(int option, double[] probabilities) {}
}
