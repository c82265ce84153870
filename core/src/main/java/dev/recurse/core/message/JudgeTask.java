package dev.recurse.core.message;

import org.jspecify.annotations.Nullable;

/**
 * Work for a judge.
 *
 * @param checker null if the rollouts are not to be audited
 */
public record JudgeTask(
        TaskKey key, JudgeRequest request, @Nullable Checker checker) {}
