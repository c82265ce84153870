package dev.recurse.core.rollout;

import dev.recurse.core.gate.Reading;
import org.jspecify.annotations.Nullable;

/**
 * The checker's reply to one rollout.
 *
 * @param score the paper's S, from 0 to 4; null if the reply did not parse, which is never a 0
 * @param problem why there is no score
 * @param tokens the reply's length
 */
public record Audit(
        String text,
        int tokens,
        @Nullable Double score,
        @Nullable Problem problem) {
    public Audit {
        if ((score == null) == (problem == null)) {
            throw new IllegalArgumentException("an audit has either a score or a problem");
        }
        if (score != null && !(score >= 0 && score <= 4)) {
            throw new IllegalArgumentException("score must be 0..4, was " + score);
        }
    }

    public static Audit of(String text, int tokens, Reading<Double> reading) {
        return reading.fold(
                score -> new Audit(text, tokens, score, null), problem -> new Audit(text, tokens, null, problem));
    }
}
