package dev.recurse.worker.vllm;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * What our own engine makes of a few contexts, without an adapter and with it. A server's 200 does not show that it
 * applies an adapter, and these do.
 *
 * @param base for each context, the log-probabilities of {@code tokens}, renormalised over them
 */
record Probe(List<int[]> contexts, int[] tokens, List<double[]> base, List<double[]> adapted) {

    /** Two engines round differently, and the base model shows by how much. An adapter may add this much more. */
    private static final double TIMES_THE_NOISE = 3;

    private static final double SHARE_OF_THE_EFFECT = 0.1;
    private static final double LEAST_DIFFERENCE = 1e-4;

    /** A server's answers to the same contexts. */
    record Reading(List<double[]> base, List<double[]> adapted) {}

    /** Why the server cannot be trusted with this version, if it cannot. */
    Optional<String> fault(Reading server, double tolerance) {
        double noise = distance(server.base(), base);
        double effect = distance(adapted, base);
        double gap = distance(server.adapted(), adapted);
        if (!(noise <= tolerance)) {
            return Optional.of(String.format(
                    Locale.ROOT,
                    "its base model's log-probabilities differ from the learner's by %.3g, and recurse.vllm.tolerance "
                            + "is %.3g. Check its model, --revision and --dtype.",
                    noise,
                    tolerance));
        }
        // An effect as small as the noise is still enough to change some digit.
        boolean unmoved = distance(server.adapted(), server.base()) == 0 && effect > noise / 2 + LEAST_DIFFERENCE;
        if (unmoved || !(gap <= margin(server) + SHARE_OF_THE_EFFECT * effect)) {
            return Optional.of(String.format(
                    Locale.ROOT,
                    "it accepted the adapter and does not apply it as the learner does. The adapter moves "
                            + "log-probabilities by %.3g in the learner and by %.3g in vLLM, and the two then differ "
                            + "by %.3g, against %.3g without it.",
                    effect,
                    distance(server.adapted(), server.base()),
                    gap,
                    noise));
        }
        return Optional.empty();
    }

    /** The context that best tells the server's adapter from its base model, if any does so beyond the noise. */
    Optional<Integer> mostTelling(Reading server) {
        ToDoubleFunction<Integer> effect =
                i -> distance(server.adapted().get(i), server.base().get(i));
        return IntStream.range(0, contexts.size())
                .boxed()
                .max(Comparator.comparingDouble(effect))
                .filter(i -> effect.applyAsDouble(i) > 2 * margin(server));
    }

    private double margin(Reading server) {
        return TIMES_THE_NOISE * distance(server.base(), base) + LEAST_DIFFERENCE;
    }

    /** The mean absolute difference, in nats. */
    static double distance(double[] first, double[] second) {
        return IntStream.range(0, first.length)
                .mapToDouble(i -> Math.abs(first[i] - second[i]))
                .average()
                .orElseThrow();
    }

    private static double distance(List<double[]> first, List<double[]> second) {
        return IntStream.range(0, first.size())
                .mapToDouble(i -> distance(first.get(i), second.get(i)))
                .average()
                .orElseThrow();
    }
}
