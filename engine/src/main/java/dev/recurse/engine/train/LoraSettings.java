package dev.recurse.engine.train;

import dev.recurse.engine.checkpoint.PeftConfig;
import java.nio.file.Path;

/** The size of a LoRA adapter on all linear layers. Its update is scaled by {@code alpha / rank}. */
public record LoraSettings(int rank, double alpha) {
    public LoraSettings {
        if (rank <= 0 || !Double.isFinite(alpha) || alpha <= 0) {
            throw new IllegalArgumentException(
                    "LoRA needs a positive rank and alpha, not %d and %s".formatted(rank, alpha));
        }
    }

    /** Needs no libtorch. */
    public static LoraSettings read(Path peftFolder) {
        PeftConfig config = PeftConfig.read(peftFolder);
        return new LoraSettings(config.rank(), config.alpha());
    }
}
