package dev.recurse.engine.device;

import ai.djl.pytorch.jni.IValue;
import org.jspecify.annotations.Nullable;

/** A handle to a tensor in libtorch. Its {@link Scope} frees it, unless it is closed sooner. */
public final class Tensor implements AutoCloseable {
    Scope owner;
    private final ComputeDevice device;

    // Many tensors meet only TorchScript, and many only fused kernels. Each gets the other form when it is asked for.
    private @Nullable IValue value;
    private @Nullable Extent extent;
    private long handle;

    Tensor(IValue value, Scope owner) {
        this(owner);
        this.value = value;
    }

    /** Takes over a handle of {@link TorchC}. */
    Tensor(long handle, Extent extent, Scope owner) {
        this(owner);
        this.handle = handle;
        this.extent = extent;
    }

    private Tensor(Scope owner) {
        this.owner = owner;
        this.device = owner.device();
    }

    public ComputeDevice device() {
        return device;
    }

    /** Only on a device that {@link ComputeDevice#fuses}. */
    public Extent extent() {
        if (extent == null) {
            extent = Libtorch.extent(value());
        }
        return extent;
    }

    IValue value() {
        if (value == null) {
            if (handle == 0) {
                throw new IllegalStateException("The tensor has been closed");
            }
            value = Libtorch.valueOf(handle);
        }
        return value;
    }

    @Override
    public void close() {
        if (value != null) {
            value.close();
        }
        if (handle != 0) {
            TorchC.free(handle);
        }
        value = null;
        extent = null;
        handle = 0;
    }
}
