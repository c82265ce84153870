package dev.recurse.engine.train;

import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.Tensor;

/** A tensor that is trained, and the sum of its gradients. Both are float32, and they may be on different devices. */
record Parameter(TensorSpec spec, Tensor weights, Tensor gradient) {}
