package dev.recurse.core.message;

import java.util.Optional;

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

    /** Reads {@link #text()} back. Empty if it is anything else. */
    public static Optional<TaskKey> parse(String text) {
        String[] parts = text.split("/", -1);
        try {
            return parts.length == 5
                    ? Optional.of(new TaskKey(
                            parts[0],
                            Purpose.valueOf(parts[1]),
                            parts[2],
                            Integer.parseInt(parts[3]),
                            Integer.parseInt(parts[4])))
                    : Optional.empty();
        } catch (IllegalArgumentException notAKey) {
            return Optional.empty();
        }
    }
}
