package dev.recurse.learner.policy;

import dev.recurse.engine.train.ScoredSequence;
import dev.recurse.worker.text.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Splits work into calls on the device, between which online judgments get their turn. */
public final class Passes {
    private Passes() {}

    /** Joins instances, in order, for as long as their distinct tokens fit the budget. An instance is never split. */
    public static <T> List<List<T>> of(List<List<T>> instances, Function<T, ScoredSequence> sequence, int budget) {
        List<List<T>> passes = new ArrayList<>();
        int used = 0;
        for (List<T> instance : instances) {
            if (instance.isEmpty()) {
                continue;
            }
            int tokens = Tokens.distinct(instance.stream()
                    .map(sequence)
                    .map(scored -> Tokens.concat(scored.prompt(), scored.reply()))
                    .toList());
            if (passes.isEmpty() || used + tokens > budget) {
                passes.add(new ArrayList<>());
                used = 0;
            }
            passes.get(passes.size() - 1).addAll(instance);
            used += tokens;
        }
        return passes;
    }
}
