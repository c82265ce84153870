package dev.recurse.engine.model;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;

/** A linear layer, plus the low-rank update of the pass's adapter, which is never merged into it. */
record Linear(LinearSpec spec, Matrix matrix) implements Layer {
    private static final Kernel ADD_LOW_RANK = new Kernel("""
            def add_low_rank(y: Tensor, x: Tensor, first: Tensor, second: Tensor) -> Tensor:
              narrow = torch.linear(x, first)
              y.addmm_(narrow, second)
              return narrow
            """);

    @Override
    public Traced apply(Scope scope, Tensor x, Pass pass) {
        Adapter adapter = pass.adapter();
        if (adapter == null) {
            return new Traced(matrix.multiply(scope, x), (back, dy, gradients) -> {
                gradients.addLinear(back, spec, x, dy);
                return gradients.transposed(matrix).multiply(back, dy);
            });
        }
        Adapter.Factors factors = adapter.factors(spec);
        Tensor y;
        Tensor narrow;
        if (scope.device().packsWeights() && pass.decodes()) {
            Adapter.Packed packed = adapter.packed(spec);
            Tensor[] both = matrix.multiplyAdapted(scope, x, packed.down(), packed.up());
            y = both[0];
            narrow = both[1];
        } else {
            y = matrix.multiply(scope, x);
            narrow = scope.call(ADD_LOW_RANK, y, x, factors.down(), factors.up());
        }
        return new Traced(y, (back, dy, gradients) -> {
            Tensor dx = gradients.transposed(matrix).multiply(back, dy);
            Tensor dNarrow = back.call(ADD_LOW_RANK, dx, dy, factors.up(), factors.down());
            gradients.addLowRank(back, spec, x, dNarrow, narrow, dy);
            return dx;
        });
    }
}
