package dev.recurse.gateway.judgment;

import dev.recurse.core.instance.Criterion;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Which of two responses meets more of a rubric. Each is judged alone, so their order cannot sway it.
 *
 * @param winner null, like the margin, if either is unscored
 * @param margin the first one's points less the second's
 */
record ResponseComparison(
        String judge,
        String status,
        @Nullable Winner winner,
        @Nullable Double margin,
        List<Judgment> judgments) {

    enum Winner {
        FIRST,
        SECOND,
        TIE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static ResponseComparison of(List<Criterion> rubric, Judgment first, Judgment second) {
        List<Judgment> both = List.of(first, second);
        if (first.error() != null || second.error() != null) {
            return new ResponseComparison(first.judge(), "unscored", null, null, both);
        }
        double margin = first.points(rubric).subtract(second.points(rubric)).doubleValue();
        Winner winner = margin == 0 ? Winner.TIE : margin > 0 ? Winner.FIRST : Winner.SECOND;
        return new ResponseComparison(first.judge(), "scored", winner, margin, both);
    }
}
