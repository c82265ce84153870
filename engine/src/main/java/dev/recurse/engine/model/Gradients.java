package dev.recurse.engine.model;

import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Dtype;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.HashMap;
import java.util.Map;

/** What backward passes share: the float32 sum of the adapter's gradients, and the frozen weights' transposes. */
public final class Gradients implements AutoCloseable {
    private static final Kernel ADD_LOW_RANK = new Kernel("""
            def add_gradients(flat: Tensor, offset: int, outputs: List[int], scale: float,
                x: Tensor, d_narrow: Tensor, narrow: Tensor, dy: Tensor) -> Tensor:
              d_down = torch.mm(d_narrow.t(), x).flatten()
              flat.narrow(0, offset, d_down.numel()).add_(d_down)
              rank = narrow.size(1) // len(outputs)
              d_up = torch.mm(narrow.t(), dy).split_with_sizes(outputs, 1)
              at = offset + d_down.numel()
              for i in range(len(outputs)):
                d_b = d_up[i].narrow(0, i * rank, rank).t()
                flat.narrow(0, at, d_b.numel()).view_as(d_b).add_(d_b, alpha=scale)
                at += d_b.numel()
              return flat
            """);

    private final Scope scope;
    private final LoraLayout layout;
    private final Tensor sum;
    private final Map<Matrix, Matrix> transposes = new HashMap<>();

    public Gradients(ComputeDevice device, LoraLayout layout) {
        this.scope = device.scope();
        this.layout = layout;
        this.sum = scope.zeros(Dtype.FLOAT32, layout.size());
    }

    /** In the adapter's {@link LoraLayout}. */
    public Tensor sum() {
        return sum;
    }

    Matrix transposed(Matrix matrix) {
        return transposes.computeIfAbsent(matrix, forward -> forward.transposed(scope));
    }

    /** Adds the gradients of one layer's factors, given the input and the result's gradient of each. */
    void addLowRank(LinearSpec linear, Tensor x, Tensor dNarrow, Tensor narrow, Tensor dy) {
        scope.run(
                ADD_LOW_RANK,
                sum,
                layout.offset(linear),
                linear.memberOutputs(),
                layout.peft().scale(),
                x,
                dNarrow,
                narrow,
                dy);
    }

    @Override
    public void close() {
        scope.close();
    }
}
