package dev.recurse.engine.model;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import org.jspecify.annotations.Nullable;

/** Turns hidden states into logits: for a few tokens in float32, or for the whole vocabulary a slice at a time. */
public final class OutputHead {
    /** Keeps a slice's float32 logits below the size at which the allocator maps fresh pages for each. */
    private static final int SLICE_LOGITS = 6 << 20;

    private static final int MIN_SLICE_ROWS = 32;
    private static final Kernel SOME = new Kernel("""
            def some_logits(hidden: Tensor, weight: Tensor, tokens: Tensor) -> Tensor:
              return torch.linear(torch.to(hidden, 6), torch.to(weight.index_select(0, tokens), 6))
            """);
    private static final Kernel SOME_BACKWARD = new Kernel("""
            def some_logits_backward(d_logits: Tensor, weight: Tensor, tokens: Tensor) -> Tensor:
              rows = torch.to(weight.index_select(0, tokens), 6)
              return torch.mm(d_logits.view([-1, tokens.size(0)]), rows)
            """);
    private static final Kernel SOME_WEIGHT_BACKWARD = new Kernel("""
            def some_logits_weight_backward(d_logits: Tensor, hidden: Tensor) -> Tensor:
              return torch.mm(d_logits.view([hidden.size(0), -1]).t(), torch.to(hidden, 6))
            """);

    private final Scope weights;
    private final String name;
    private final Tensor weight;
    private final int vocabularySize;
    private final LogitCap cap;
    private @Nullable Matrix matrix;

    OutputHead(Scope weights, String name, Tensor weight, int vocabularySize, LogitCap cap) {
        this.cap = cap;
        this.name = name;
        this.weights = weights;
        this.weight = weight;
        this.vocabularySize = vocabularySize;
    }

    /** How many rows to give {@link #all} at a time. */
    public int sliceRows() {
        return Math.max(MIN_SLICE_ROWS, SLICE_LOGITS / vocabularySize);
    }

    /** [rows, vocabulary], in the device's dtype or if capped in float32, as the gradients of its way back are. */
    public Traced all(Scope scope, Tensor hidden) {
        if (matrix == null) {
            // Made late, since guided replies never need it.
            matrix = Matrix.of(weights, weight, weights.absent());
        }
        Matrix whole = matrix;
        return cap.after(scope, new Traced(whole.multiply(scope, hidden), (back, dy, gradients) -> {
            gradients.addProduct(back, name, hidden, dy, 0);
            return gradients.transposed(whole).multiply(back, dy);
        }));
    }

    /** [rows, tokens], in float32, as the gradients of its way back are. */
    public Traced some(Scope scope, Tensor hidden, int[] tokens) {
        Tensor columns = scope.ints(tokens);
        return cap.after(scope, new Traced(scope.call(SOME, hidden, weight, columns), (back, dy, gradients) -> {
            if (gradients.ofAllWeights()) {
                gradients.addRows(back, name, columns, back.call(SOME_WEIGHT_BACKWARD, dy, hidden));
            }
            return back.call(SOME_BACKWARD, dy, weight, columns);
        }));
    }
}
