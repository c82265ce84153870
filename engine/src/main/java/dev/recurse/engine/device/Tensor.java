package dev.recurse.engine.device;

import ai.djl.pytorch.jni.IValue;

/** A handle to a tensor in libtorch. Its {@link Scope} frees it, unless it is closed sooner. */
public final class Tensor implements AutoCloseable {
    final IValue value;
    Scope owner;
    private final ComputeDevice device;

    Tensor(IValue value, Scope owner) {
        this.value = value;
        this.owner = owner;
        this.device = owner.device();
    }

    public ComputeDevice device() {
        return device;
    }

    @Override
    public void close() {
        value.close();
    }
}
