package dev.recurse.core.message;

/**
 * Which replies each call of a task gets.
 *
 * @param rollouts how many are sampled; may be 0
 * @param seed the instance's; each call and sample derives its own from it
 * @param greedy whether to add the reply at temperature 0
 * @param repeatable whether the replies must not depend on what else the worker is doing, which costs throughput
 */
public record Sampling(int rollouts, double temperature, long seed, boolean greedy, boolean repeatable) {
    public static Sampling greedyOnly(boolean repeatable) {
        return new Sampling(0, 1, 0, true, repeatable);
    }
}
