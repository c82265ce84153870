package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.TensorSpec;
import java.util.List;

/** A block or a part of one as a checkpoint holds it, known without libtorch. A model family is a list of these. */
interface BlockSpec {
    List<LinearSpec> linears();

    /** Its tensors other than the linear layers'. */
    default List<TensorSpec> otherTensors() {
        return List.of();
    }

    /** Whether a row's result depends on nothing but that row of the input, so that it may be given only some. */
    default boolean isRowWise() {
        return false;
    }

    Layer load(WeightLoader weights);
}
