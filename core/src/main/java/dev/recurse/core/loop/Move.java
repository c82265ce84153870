package dev.recurse.core.loop;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.message.Decision;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * What a learner does next with a run.
 *
 * <pre>
 * committed     decision       move
 * nothing                      Start
 * a step                       Train
 * a checkpoint  none           Await
 * a checkpoint  GO_ON          Train, or Succeed after the last
 * a checkpoint  STOP           Succeed
 * a checkpoint  FAIL           Fail
 * </pre>
 */
public sealed interface Move {

    /** Makes step 0, by a warm start if there is one. */
    record Start() implements Move {}

    record Train(Milestone from) implements Move {}

    record Await(int step) implements Move {}

    record Succeed(String reason) implements Move {}

    record Fail(String reason) implements Move {}

    static Move after(@Nullable Milestone committed, IntFunction<Optional<Decision>> decisionAt) {
        if (committed == null) {
            return new Start();
        }
        if (!committed.checkpoint()) {
            return new Train(committed);
        }
        return decisionAt
                .apply(committed.step())
                .map(decision -> following(committed, decision))
                .orElseGet(() -> new Await(committed.step()));
    }

    private static Move following(Milestone committed, Decision decision) {
        String reason = requireNonNullElse(decision.reason(), "The monitor gave no reason.");
        return switch (decision.action()) {
            case FAIL -> new Fail(reason);
            case STOP -> new Succeed(reason);
            case GO_ON -> committed.last() ? new Succeed(whyLast(committed)) : new Train(committed);
        };
    }

    private static String whyLast(Milestone committed) {
        return committed.emptySteps() < Milestone.MAX_EMPTY_STEPS
                ? "All steps were taken."
                : "%d steps in a row changed no weight: their rollouts were unscored or scored alike, or the gradient was not finite."
                        .formatted(committed.emptySteps());
    }
}
