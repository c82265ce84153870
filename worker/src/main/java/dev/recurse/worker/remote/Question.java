package dev.recurse.worker.remote;

import dev.recurse.core.instance.Turn;
import java.util.List;

/** A conversation for a model behind an endpoint to answer. */
public record Question(List<Turn> conversation, int maxTokens, double temperature, long seed) {
    /** Of one user turn. */
    public Question(String prompt, int maxTokens, double temperature, long seed) {
        this(List.of(new Turn("user", prompt)), maxTokens, temperature, seed);
    }
}
