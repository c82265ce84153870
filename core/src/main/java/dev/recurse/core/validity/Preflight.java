package dev.recurse.core.validity;

import dev.recurse.core.measure.Bootstrap;
import dev.recurse.core.measure.Estimate;
import dev.recurse.core.measure.Metric;
import dev.recurse.core.run.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What step 0 says about whether self-training can help this model. It only advises. */
public record Preflight(boolean promising, String summary, List<Check> checks) {

    /** It has passed if the whole interval is above the threshold. */
    public record Check(
            String name,
            boolean passed,
            @Nullable Double value,
            @Nullable Double low,
            @Nullable Double high,
            double threshold) {}

    /** In the order in which they depend on each other, so that the first to fail is the one to mend. */
    private enum Question {
        FORMAT(
                Metric.SCORED_RATE,
                0.5,
                "it keeps the format",
                "rollouts that both passes parse",
                "Try format guided, a larger maxNewTokens or a warm start."),
        EXPLORATION(
                Metric.EXPLORATION_RATE,
                0.05,
                "it explores",
                "groups whose rollouts disagree",
                "Try harder instances, or a warm start with warmStartRoles [\"checker\"]."),
        CONCORDANCE(
                Metric.CONCORDANCE,
                0.5,
                "its checker ranks better than chance",
                "concordance",
                "Try a larger model, a warm start that teaches the checker, or method external."),
        HEADROOM(
                Metric.HEADROOM,
                0,
                "there is headroom",
                "accuracy of the checker's favourites less greedy accuracy",
                "A checker that knows no more than the judge only sharpens it. Try method external with a stronger"
                        + " checker, or more labels.");

        private final Metric metric;
        private final double threshold;
        private final String claim;
        private final String figure;
        private final String advice;

        Question(Metric metric, double threshold, String claim, String figure, String advice) {
            this.metric = metric;
            this.threshold = threshold;
            this.claim = claim;
            this.figure = figure;
            this.advice = advice;
        }

        Check check(@Nullable Estimate found) {
            String name = name().toLowerCase(Locale.ROOT);
            return found == null
                    ? new Check(name, false, null, null, null, threshold)
                    : new Check(name, found.low() > threshold, found.value(), found.low(), found.high(), threshold);
        }

        String sentence(@Nullable Estimate found) {
            if (found == null) {
                return "Nothing shows that " + claim + ".";
            }
            String shown =
                    this == HEADROOM ? Words.points(found.value(), found.low(), found.high()) : Words.percent(found);
            String opening = found.low() > threshold
                    ? Character.toUpperCase(claim.charAt(0)) + claim.substring(1)
                    : "It is not shown that " + claim;
            return opening + " (" + figure + ": " + shown + ").";
        }
    }

    static Preflight of(Checkpoint stepZero, Method method, Bootstrap bootstrap) {
        List<Question> questions = List.of(Question.values());
        Map<Metric, Estimate> found = bootstrap.estimates(
                stepZero.sampled(),
                questions.stream().map(question -> question.metric).toList());
        Optional<Question> firstFailed = questions.stream()
                .filter(question -> !question.check(found.get(question.metric)).passed())
                .findFirst();
        List<String> sentences = new ArrayList<>();
        sentences.add(
                firstFailed.isEmpty()
                        ? "Self-training may help this model."
                        : "Self-training is unlikely to help this model.");
        questions.forEach(question -> sentences.add(question.sentence(found.get(question.metric))));
        firstFailed.ifPresent(question -> sentences.add(question.advice));
        if (!method.rewardedByChecker()) {
            sentences.add("This is about a checker's rewards, which method " + method + " does not use.");
        }
        return new Preflight(
                firstFailed.isEmpty(),
                String.join(" ", sentences),
                questions.stream()
                        .map(question -> question.check(found.get(question.metric)))
                        .toList());
    }
}
