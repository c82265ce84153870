package dev.recurse.worker.generate;

import dev.recurse.core.message.Stamp;
import dev.recurse.core.weights.BaseModel;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.engine.generate.Generated;
import dev.recurse.engine.generate.Sequence;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.text.ModelText;
import java.util.List;
import java.util.concurrent.CancellationException;

/** A back end that generates replies with exactly the weights that are named. */
public interface Generator {
    ModelText text(BaseModel model);

    /** Returns one reply for each sequence. An interrupt frees the work and throws {@link CancellationException}. */
    List<Generated> generate(WeightVersion weights, List<Sequence> sequences, boolean repeatable, Priority priority);

    /** Loads a version before its first task comes. */
    void preload(WeightVersion weights);

    Stamp stamp(WeightVersion weights);
}
