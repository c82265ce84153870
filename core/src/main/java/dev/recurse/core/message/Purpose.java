package dev.recurse.core.message;

/** Why a task exists, which says who gets its answer. */
public enum Purpose {
    TRAINING,
    VALIDATION,
    EVALUATION,
    BATCH
}
