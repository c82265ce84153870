package dev.recurse.engine.train;

/**
 * Trades memory against time. Neither setting changes a gradient, beyond rounding.
 *
 * @param microBatchTokens the most distinct tokens in a pass. A longer sequence has a pass to itself.
 * @param gradientCheckpointing whether each block is run again on the way back, so that only its input is kept
 */
public record TrainerSettings(int microBatchTokens, boolean gradientCheckpointing) {
    public TrainerSettings {
        if (microBatchTokens <= 0) {
            throw new IllegalArgumentException("microBatchTokens must be positive, not " + microBatchTokens);
        }
    }
}
