package dev.recurse.engine.device;

import ai.djl.pytorch.jni.IValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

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

    private final ComputeDevice device;
    private final List<Tensor> tensors = new ArrayList<>();
    private final List<Scope> children = new ArrayList<>();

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
        return call(INTS, values, device.name());
    }

    /** A float32 vector. */
    public Tensor floats(double... values) {
        return call(FLOATS, values, device.name());
    }

    public Tensor empty(Dtype dtype, long... shape) {
        return call(EMPTY, shape, dtype.code(), device.name(), false);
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
    }
}
