package dev.recurse.engine.device;

import ai.djl.pytorch.jni.IValue;
import com.sun.jna.Pointer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs kernels and owns their results. Native memory is freed when its scope closes, never by the collector. */
public final class Scope implements AutoCloseable {
    private static final Kernel INTS = new Kernel("""
            def ints(values: List[int], device: str) -> Tensor:
              return torch.tensor(values, dtype=4, device=torch.device(device))
            """);
    private static final Kernel FLOATS = new Kernel("""
            def floats(values: List[float], device: str) -> Tensor:
              return torch.tensor(values, dtype=6, device=torch.device(device))
            """);
    private static final Kernel EMPTY = new Kernel("""
            def empty(shape: List[int], dtype: int, device: str, zeroed: bool) -> Tensor:
              made = torch.empty(shape, dtype=dtype, device=torch.device(device))
              return made.zero_() if zeroed else made
            """);
    private static final Kernel TO_HOST = new Kernel("""
            def to_host(x: Tensor) -> Tensor:
              return torch.to(x, torch.device("cpu"), 6).contiguous()
            """);
    private static final Kernel MOVE = new Kernel("""
            def move(x: Tensor, device: str) -> Tensor:
              return torch.to(x, torch.device(device))
            """);
    private static final Kernel COPY = new Kernel("""
            def copy(x: Tensor, device: str, dtype: int) -> Tensor:
              return torch.to(x, torch.device(device), dtype, False, True)
            """);

    private static final Kernel CONTIGUOUS = new Kernel("""
            def contiguous(x: Tensor) -> Tensor:
              return x.contiguous()
            """);

    private final ComputeDevice device;
    private final List<Tensor> tensors = new ArrayList<>();
    private final List<Scope> children = new ArrayList<>();
    private final Slabs slabs = new Slabs();

    Scope(ComputeDevice device) {
        this.device = device;
    }

    public ComputeDevice device() {
        return device;
    }

    /** A scope that closes with this one at the latest. */
    public Scope child() {
        Scope child = new Scope(device);
        children.add(child);
        return child;
    }

    /** This scope, or the one for another device that closes with it. */
    public Scope on(ComputeDevice other) {
        if (other.sameAs(device)) {
            return this;
        }
        for (Scope child : children) {
            if (child.device.sameAs(other)) {
                return child;
            }
        }
        Scope child = new Scope(other);
        children.add(child);
        return child;
    }

    /** A tensor of any device on this one. It is copied only if it was elsewhere. */
    public Tensor receive(Tensor tensor) {
        return own(MOVE.call(tensor, device.name()));
    }

    /** A copy, on this device, of a tensor of any. */
    public Tensor copy(Tensor tensor, Dtype dtype) {
        return own(COPY.call(tensor, device.name(), dtype.code()));
    }

    /** Runs a kernel that returns a tensor. */
    public Tensor call(Kernel kernel, Object... arguments) {
        return own(launch(kernel, arguments));
    }

    /** Runs a kernel that returns a tuple of tensors. */
    public Tensor[] callForTuple(Kernel kernel, Object... arguments) {
        try (IValue tuple = launch(kernel, arguments)) {
            return Arrays.stream(tuple.toIValueTuple()).map(this::own).toArray(Tensor[]::new);
        }
    }

    /** Runs a kernel that works in place. */
    public void run(Kernel kernel, Object... arguments) {
        launch(kernel, arguments).close();
    }

    /** Runs a fused kernel. It reads a view that has gaps from a copy, and so must not be given one to write in. */
    public void run(FusedKernel kernel, Object... arguments) {
        checkDevices(arguments);
        try (Scope copies = device.scope()) {
            for (int i = 0; i < arguments.length; i++) {
                if (arguments[i] instanceof Tensor tensor && !tensor.extent().contiguous()) {
                    arguments[i] = copies.call(CONTIGUOUS, tensor);
                }
            }
            kernel.call(device, arguments);
        }
    }

    /** Runs a fused kernel that takes its result first, and returns that. */
    public Tensor fill(FusedKernel kernel, Tensor result, Object... arguments) {
        Object[] all = new Object[arguments.length + 1];
        all[0] = result;
        System.arraycopy(arguments, 0, all, 1, arguments.length);
        run(kernel, all);
        return result;
    }

    /** Checked here and not left to libtorch, so that a machine with no GPU finds a misplaced tensor too. */
    private IValue launch(Kernel kernel, Object[] arguments) {
        checkDevices(arguments);
        return kernel.call(arguments);
    }

    private void checkDevices(Object[] arguments) {
        for (Object argument : arguments) {
            if (argument instanceof Tensor[] list) {
                checkDevices(list);
            } else if (argument instanceof Tensor tensor && !tensor.device().sameAs(device)) {
                throw new IllegalArgumentException("A kernel on %s was given a tensor on %s"
                        .formatted(device.name(), tensor.device().name()));
            }
        }
    }

    public Tensor ints(int... values) {
        return longs(Arrays.stream(values).asLongStream().toArray());
    }

    public Tensor longs(long[] values) {
        Tensor made = allocated(TorchC.INT64, Long.BYTES, values.length);
        if (made == null) {
            return call(INTS, values, device.name());
        }
        memory(made).write(0, values, 0, values.length);
        return made;
    }

    /** A float32 vector. */
    public Tensor floats(double... values) {
        Tensor made = allocated(Dtype.FLOAT32.code(), Float.BYTES, values.length);
        if (made == null) {
            return call(FLOATS, values, device.name());
        }
        float[] rounded = new float[values.length];
        for (int i = 0; i < values.length; i++) {
            rounded[i] = (float) values[i];
        }
        memory(made).write(0, rounded, 0, rounded.length);
        return made;
    }

    public Tensor empty(Dtype dtype, long... shape) {
        Tensor made = allocated(dtype.code(), dtype.bytes(), shape);
        return made == null ? call(EMPTY, shape, dtype.code(), device.name(), false) : made;
    }

    /**
     * Between fused kernels, a call of TorchScript would cost as much as some of them. Elsewhere this gives nothing, and
     * so it does if memory is short, which TorchScript then reports.
     */
    private @Nullable Tensor allocated(int dtype, int elementBytes, long... shape) {
        long handle = device.fuses() ? TorchC.allocate(dtype, shape) : 0;
        if (handle == 0) {
            return null;
        }
        Extent extent = new Extent(TorchC.address(handle), shape, elementBytes, true);
        ProcessTuning.preferHugePages(extent.address(), extent.rows() * extent.width() * elementBytes);
        return adopt(new Tensor(handle, extent, this));
    }

    private static Pointer memory(Tensor tensor) {
        return new Pointer(tensor.extent().address());
    }

    /** For a fused kernel's result. */
    public Tensor emptyLike(Tensor other) {
        return empty(other.extent().dtype(), other.extent().shape());
    }

    /** An empty matrix for a fused kernel, which every pass will read and which lasts as long as this scope. */
    public Tensor lasting(long rows, long columns) {
        return slabs.matrix(this, rows, columns);
    }

    /** A table of 32-bit words for a fused kernel: integers, or the bits of float32 numbers. */
    public Tensor words(int[] words, int rows) {
        Tensor table = empty(Dtype.FLOAT32, rows, words.length / rows);
        memory(table).write(0, words, 0, words.length / rows * rows);
        return table;
    }

    public Tensor zeros(Dtype dtype, long... shape) {
        return call(EMPTY, shape, dtype.code(), device.name(), true);
    }

    /** Stands for an optional argument that is absent: a kernel finds that it has no elements. */
    public Tensor absent() {
        return empty(device.computeType(), 0);
    }

    /** Copies a tensor's elements out, in row-major order. */
    public float[] read(Tensor tensor) {
        Extent extent = tensor.device().fuses() ? tensor.extent() : null;
        if (extent != null && extent.contiguous() && extent.elementBytes() == Float.BYTES) {
            return memory(tensor).getFloatArray(0, Math.toIntExact(extent.rows() * extent.width()));
        }
        try (IValue host = TO_HOST.call(tensor)) {
            return Libtorch.floats(host);
        }
    }

    /** Takes a tensor over from its scope, so that it outlives that one. */
    public Tensor adopt(Tensor tensor) {
        tensor.owner = this;
        tensors.add(tensor);
        return tensor;
    }

    private Tensor own(IValue value) {
        return adopt(new Tensor(value, this));
    }

    @Override
    public void close() {
        children.forEach(Scope::close);
        children.clear();
        for (Tensor tensor : tensors) {
            if (tensor.owner == this) {
                tensor.close();
            }
        }
        tensors.clear();
        slabs.forget();
    }
}
