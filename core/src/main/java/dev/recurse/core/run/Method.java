package dev.recurse.core.run;

import dev.recurse.core.prompt.Readout;

/** An arm of the paper: where rewards come from, and who the checker is. */
public enum Method {
    /** The checker has the judge's weights at every step. */
    RECURSE("recurse"),
    /** The synced checker answers YES or NO, as the judge does. */
    COUPLED("coupled"),
    /** The checker keeps the weights of step 0. */
    FROZEN("frozen"),
    /** The checker is another model. */
    EXTERNAL("external"),
    /** The reward is agreement with the group's majority. */
    SELF_CONSISTENCY("selfConsistency"),
    /** No reward: the judge imitates the traces of teachers. */
    TEACHER_SFT("teacherSft"),
    /** The reward comes from the training set's labels. A control that shows the ceiling, not self-training. */
    GOLD("gold");

    private final String label;

    Method(String label) {
        this.label = label;
    }

    public boolean rewardedByChecker() {
        return this != SELF_CONSISTENCY && this != TEACHER_SFT && this != GOLD;
    }

    public Readout readout() {
        return this == COUPLED ? Readout.COUPLED : Readout.SCORE;
    }

    @Override
    public String toString() {
        return label;
    }
}
