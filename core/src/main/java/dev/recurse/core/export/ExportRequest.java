package dev.recurse.core.export;

import dev.recurse.core.weights.WeightVersion;
import java.util.Locale;
import java.util.Map;

/**
 * Asks a learner for a judge's weights as a zip.
 *
 * @param precision of the matrices that a merge changes
 * @param texts more files for the zip, by name
 */
public record ExportRequest(WeightVersion weights, Kind kind, Precision precision, Map<String, String> texts) {

    /** The API's {@code format}. */
    public enum Kind {
        /** The adapter alone, which PEFT puts on the base model. */
        PEFT,
        /** A whole model. */
        MERGED;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The API's {@code dtype}. */
    public enum Precision {
        FLOAT32,
        BFLOAT16;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
