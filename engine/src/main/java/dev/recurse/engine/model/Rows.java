package dev.recurse.engine.model;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;

/** Picks rows of a matrix. */
public final class Rows {
    private static final Kernel SELECT = new Kernel("""
            def select_rows(x: Tensor, rows: Tensor) -> Tensor:
              return x.index_select(0, rows)
            """);
    private static final Kernel SPREAD = new Kernel("""
            def spread_rows(dy: Tensor, rows: Tensor, total: int) -> Tensor:
              return dy.new_zeros([total, dy.size(1)]).index_copy_(0, rows, dy)
            """);

    private Rows() {}

    public static Tensor of(Scope scope, Tensor x, Tensor rows) {
        return scope.call(SELECT, x, rows);
    }

    static Layer select(Tensor rows) {
        return (scope, x, pass) ->
                new Traced(of(scope, x, rows), (back, dy, gradients) -> back.call(SPREAD, dy, rows, pass.rows()));
    }
}
