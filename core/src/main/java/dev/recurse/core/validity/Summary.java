package dev.recurse.core.validity;

import dev.recurse.core.measure.Gain;
import dev.recurse.core.measure.Measured;
import dev.recurse.core.measure.Metric;
import dev.recurse.core.measure.Sample;
import dev.recurse.core.run.Method;
import dev.recurse.core.run.Role;
import dev.recurse.core.run.RunConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An outcome in words. */
record Summary(
        RunConfig config,
        Finding finding,
        int selectedStep,
        String basis,
        Measured before,
        Measured after,
        @Nullable Gain greedyGain,
        @Nullable Gain sampledGain) {

    String text(Preflight preflight, boolean complete) {
        List<String> sentences = new ArrayList<>();
        sentences.add(headline(complete));
        if (selectedStep > 0) {
            sentences.add(Words.say(
                    "On the %s set greedy accuracy went %s, at a coverage of %s (%s at step 0), and sampled accuracy %s.",
                    basis,
                    change(before.greedy(), after.greedy(), greedyGain),
                    Words.percent(after.greedy().value(Metric.COVERAGE)),
                    Words.percent(before.greedy().value(Metric.COVERAGE)),
                    change(before.sampled(), after.sampled(), sampledGain)));
            // On a skewed set, a judge gains a lot by swinging from always NO to always YES.
            double baseline = after.greedy().value(Metric.MAJORITY_BASELINE);
            if (after.greedy().value(Metric.RULE_ACCURACY) <= baseline + 1e-9) {
                sentences.add("But always giving the commoner label would do at least as well ("
                        + Words.percent(baseline) + ").");
            }
            if (config.testDataset() == null) {
                sentences.add("That set also chose the step, which flatters it; a testDataset would not.");
            }
        } else if (finding != Finding.UNSCORED) {
            sentences.add(Words.say(
                    "Step 0's greedy accuracy on the %s set is %s, at a coverage of %s.",
                    basis,
                    Words.percent(before.greedy().value(Metric.RULE_ACCURACY)),
                    Words.percent(before.greedy().value(Metric.COVERAGE))));
        }
        sentences.addAll(credit());
        if (finding == Finding.NOT_TRAINED || finding == Finding.UNSCORED) {
            sentences.add(preflight.summary());
        }
        return String.join(" ", sentences);
    }

    private String headline(boolean complete) {
        String judge = (complete ? "The selected judge, step " : "The best judge so far, step ") + selectedStep + ", ";
        return switch (finding) {
            case IMPROVED -> judge + "is better than step 0.";
            case WORSE -> judge + "is worse than step 0.";
            case SHARPENED -> judge + "is more consistent than step 0, but is not shown to be better as it is served.";
            case NO_GAIN ->
                selectedStep > 0
                        ? judge + "is not shown to be better than step 0."
                        : complete
                                ? "Training did not help: no checkpoint beat step 0, which is selected."
                                : "No checkpoint has beaten step 0 so far.";
            case NOT_TRAINED -> complete ? "The run took no training step." : "No trained step has been validated yet.";
            case UNSCORED -> "No checkpoint is selected, because no validation rollout kept the format.";
        };
    }

    /** Names whatever else taught the judge, so that its part is not taken for self-training. */
    private List<String> credit() {
        List<String> sentences = new ArrayList<>();
        if (config.warmStartDataset() != null) {
            sentences.add("Step 0 comes after a warm start in which labels taught the "
                    + config.warmStartRoles().stream().map(Role::toString).collect(Collectors.joining(" and the "))
                    + "; what it gained there is not counted here.");
        }
        if (config.startFrom() != null) {
            sentences.add("The run started from " + config.startFrom() + ", whose own training is not counted here.");
        }
        if (config.method() == Method.GOLD) {
            sentences.add("Rewards came from the training set's labels, so this is not self-training.");
        } else if (config.method() == Method.EXTERNAL) {
            sentences.add("Rewards came from another model, so this is not self-training.");
        } else if (config.method() == Method.TEACHER_SFT) {
            sentences.add("The judge imitated teachers, so this is not self-training.");
        }
        return sentences;
    }

    private static String change(Sample from, Sample to, @Nullable Gain gain) {
        String figures = "from " + Words.percent(from.value(Metric.RULE_ACCURACY)) + " to "
                + Words.percent(to.value(Metric.RULE_ACCURACY));
        return gain == null ? figures : figures + " (" + Words.points(gain.value(), gain.low(), gain.high()) + ")";
    }
}
