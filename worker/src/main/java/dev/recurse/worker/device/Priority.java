package dev.recurse.worker.device;

/** The order in which a device serves its work. */
public enum Priority {
    /** Somebody is waiting for the answer. */
    ONLINE,
    /** Both passes of training, validation and evaluation, which are batched together. */
    SAMPLING,
    LEARNING,
    BATCH
}
