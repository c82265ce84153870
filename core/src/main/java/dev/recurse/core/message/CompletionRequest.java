package dev.recurse.core.message;

import dev.recurse.core.instance.Turn;
import java.util.List;

/** Asks the model behind an endpoint to answer a conversation. */
public record CompletionRequest(
        String endpoint, List<Turn> conversation, int maxTokens, double temperature, long seed) {}
