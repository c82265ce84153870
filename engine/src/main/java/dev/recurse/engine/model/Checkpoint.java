package dev.recurse.engine.model;

import dev.recurse.engine.hub.ModelLayout;
import java.nio.file.Path;
import java.util.List;

/** A model's files, checked against its architecture and not yet read. */
public record Checkpoint(ModelConfig config, TensorSource tensors) {
    /** A Hugging Face folder. */
    public static Checkpoint in(Path folder) {
        return of(
                ModelConfig.read(folder),
                ModelLayout.weightFiles(folder).stream().map(folder::resolve).toList());
    }

    public static Checkpoint of(ModelConfig config, List<Path> weightFiles) {
        TensorFiles files = new TensorFiles(weightFiles);
        config.checkTensors(files.entries());
        return new Checkpoint(config, files);
    }
}
