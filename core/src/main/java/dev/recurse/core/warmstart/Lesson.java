package dev.recurse.core.warmstart;

import dev.recurse.core.prompt.ReplyScript;
import java.util.List;

/**
 * A reply that a warm start teaches.
 *
 * @param options the one to take at each of the script's choices
 * @param weight of each scored token's cross-entropy
 */
public record Lesson(String prompt, ReplyScript script, List<Integer> options, double weight) {}
