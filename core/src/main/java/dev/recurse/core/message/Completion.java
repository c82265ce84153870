package dev.recurse.core.message;

import dev.recurse.core.rollout.Problem;
import org.jspecify.annotations.Nullable;

/** A model's answer to a {@link CompletionRequest}. With a problem it has no text. */
public record Completion(
        String model,
        String text,
        boolean truncated,
        @Nullable Problem problem) {}
