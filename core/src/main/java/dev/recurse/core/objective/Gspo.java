package dev.recurse.core.objective;

import java.util.Arrays;
import java.util.stream.IntStream;

/** One rollout's share of the loss, with its derivative by each token's log-probability. */
public final class Gspo {
    public static final double CLIP = 0.005;

    private static final double MAX_LOG_RATIO = 10;

    /** A loss and its gradient. */
    public record Term(double loss, double[] gradient, boolean clipped) {}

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
