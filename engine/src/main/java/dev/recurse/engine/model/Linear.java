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
        Tensor y = matrix.multiply(scope, x);
        Adapter adapter = pass.adapter();
        if (adapter == null) {
            return new Traced(y, (back, dy, gradients) -> {
                gradients.addLinear(back, spec, x, dy);
                return gradients.transposed(matrix).multiply(back, dy);
            });
        }
        Adapter.Factors factors = adapter.factors(spec);
        Tensor narrow = scope.call(ADD_LOW_RANK, y, x, factors.down(), factors.up());
        return new Traced(y, (back, dy, gradients) -> {
            Tensor dx = gradients.transposed(matrix).multiply(back, dy);
            Tensor dNarrow = back.call(ADD_LOW_RANK, dx, dy, factors.up(), factors.down());
            gradients.addLowRank(back, spec, x, dNarrow, narrow, dy);
            return dx;
        });
    }
}
