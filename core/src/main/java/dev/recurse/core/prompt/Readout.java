package dev.recurse.core.prompt;

/** How the checker reports its audit. */
public enum Readout {
    /** One score from 0 to 4: the paper's decoupled interface. */
    SCORE,
    /** YES or NO for each meta-rubric, in the judge's own format: the paper's coupled ablation. */
    COUPLED
}
