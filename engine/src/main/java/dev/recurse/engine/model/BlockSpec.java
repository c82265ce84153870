package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.TensorSpec;
import java.util.List;

/** One residual block as a checkpoint holds it, known without libtorch. A model family is a list of these. */
interface BlockSpec {
    /** The name of the norm's weight that comes before it. */
    String norm();

    List<LinearSpec> linears();

    /** Its tensors other than the norm's and the linear layers'. */
    default List<TensorSpec> otherTensors() {
        return List.of();
    }

    Layer load(WeightLoader weights);
}
