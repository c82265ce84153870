package dev.recurse.engine.hub;

import dev.recurse.engine.checkpoint.TensorEntry;
import java.nio.file.Path;
import java.util.List;

/**
 * What can be known of a model without its weights.
 *
 * @param folder holds the configuration and the tokenizer, and perhaps no weights
 */
public record ModelDescription(Path folder, String commit, List<TensorEntry> tensors) {}
