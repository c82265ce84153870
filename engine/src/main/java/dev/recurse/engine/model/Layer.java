package dev.recurse.engine.model;

import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;

/** A function of a pass's activations, [rows, width], that knows its derivative. */
interface Layer {
    /** What the derivative needs stays in {@code scope}, which must be open until the way back. */
    Traced apply(Scope scope, Tensor input, Pass pass);
}
