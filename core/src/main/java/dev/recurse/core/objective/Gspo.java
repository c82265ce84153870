package dev.recurse.core.objective;

import java.util.Arrays;
import java.util.stream.IntStream;

/** One rollout's share of the loss, with its derivative by each token's log-probability. */
public final class Gspo {
    public static final double CLIP = 0.005;

    private static final double MAX_LOG_RATIO = 10;

    /** A loss and its gradient. */
    public record Term(double loss, double[] gradient, boolean clipped) {

        /** A policy term with each token's equal share of it multiplied by that token's weight. */
        public Term weighted(double[] weights) {
            double[] scaled = new double[gradient.length];
            Arrays.setAll(scaled, t -> gradient[t] * weights[t]);
            return new Term(loss * Arrays.stream(weights).average().orElse(1), scaled, clipped);
        }
    }

    private Gspo() {}

    /**
     * The clipped sequence-level loss. The ratio is the geometric mean of the tokens' ratios, as GSPO defines it; the
     * paper's equation omits the root, and would clip a long rollout after a drift of a few millionths a token.
     */
    public static Term policy(float[] logProbs, float[] oldLogProbs, double advantage, double weight) {
        double drift = IntStream.range(0, logProbs.length)
                .mapToDouble(t -> (double) logProbs[t] - oldLogProbs[t])
                .average()
                .orElse(0);
        double ratio = Math.exp(Math.min(drift, MAX_LOG_RATIO));
        boolean clipped = (advantage > 0 && ratio > 1 + CLIP) || (advantage < 0 && ratio < 1 - CLIP);
        double[] gradient = new double[logProbs.length];
        if (clipped) {
            return new Term(-weight * advantage * (advantage > 0 ? 1 + CLIP : 1 - CLIP), gradient, true);
        }
        Arrays.fill(gradient, -weight * advantage * ratio / logProbs.length);
        return new Term(-weight * advantage * ratio, gradient, false);
    }

    /**
     * Corrects for a sampler whose probabilities are not quite the learner's. The weights are by token, since their
     * product over a long rollout would be near 0 or huge.
     */
    public static double[] importance(float[] oldLogProbs, float[] samplerLogProbs, double cap) {
        return IntStream.range(0, oldLogProbs.length)
                .mapToDouble(t -> Math.min(cap, Math.exp((double) oldLogProbs[t] - samplerLogProbs[t])))
                .toArray();
    }

    /** The k3 estimate of the divergence from a reference, e^x - x - 1 with x = reference - policy, as a token mean. */
    public static Term divergence(float[] logProbs, float[] referenceLogProbs, double weight) {
        double loss = 0;
        double[] gradient = new double[logProbs.length];
        for (int t = 0; t < logProbs.length; t++) {
            double x = Math.min((double) referenceLogProbs[t] - logProbs[t], MAX_LOG_RATIO);
            loss += weight * (Math.expm1(x) - x) / logProbs.length;
            gradient[t] = -weight * Math.expm1(x) / logProbs.length;
        }
        return new Term(loss, gradient, false);
    }
}
