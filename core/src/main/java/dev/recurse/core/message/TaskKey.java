package dev.recurse.core.message;

/**
 * Names one task however often it is sent.
 *
 * @param job the run, evaluation or batch
 * @param instance the position in the data set, from 0
 */
public record TaskKey(String job, Purpose purpose, String dataset, int step, int instance) {
    /** The Kafka key. */
    public String text() {
        return job + "/" + purpose + "/" + dataset + "/" + step + "/" + instance;
    }
}
