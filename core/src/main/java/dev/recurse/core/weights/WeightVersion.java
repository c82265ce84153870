package dev.recurse.core.weights;

import org.jspecify.annotations.Nullable;

/**
 * The weights that a piece of work must use.
 *
 * @param adapter what training made: a PEFT folder, with the SHA-256 of its weights file, or one file of all weights; null for the base model as it is
 */
public record WeightVersion(BaseModel base, @Nullable Artifact adapter) {
    public static final String ADAPTER_CONFIG = "adapter_config.json";
    public static final String ADAPTER_WEIGHTS = "adapter_model.safetensors";
}
