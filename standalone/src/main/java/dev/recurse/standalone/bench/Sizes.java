package dev.recurse.standalone.bench;

import dev.recurse.core.request.Checks;

/**
 * How much work a benchmark does.
 *
 * @param prompts in a step, or in one call to generate
 * @param samples of each prompt
 * @param instances the least that a run's training set holds
 */
public record Sizes(int prompts, int samples, int promptTokens, int replyTokens, int instances) {
    /** What the peers are timed on. */
    public static final Sizes STANDARD = new Sizes(4, 8, 256, 64, 1);

    static final int AUDIT_INSTRUCTION_TOKENS = 64;
    static final int AUDIT_TOKENS = 48;

    public Sizes {
        Checks.between("--prompts", prompts, 1, 4096);
        Checks.between("--samples", samples, 2, 64);
        Checks.between("--prompt-tokens", promptTokens, 256, 1 << 17);
        Checks.between("--reply-tokens", replyTokens, 1, 1 << 17);
        Checks.between("--instances", instances, 1, 100_000);
    }

    /** One instance with its rollouts and their verdicts, unless those are long. */
    int microBatchTokens() {
        return promptTokens + Math.min(samples * (replyTokens + 32), 8192);
    }
}
