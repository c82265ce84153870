package dev.recurse.engine.model;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.List;

/** {@code down(silu(gate(x)) * up(x))}. */
record GatedMlp(Linear gateAndUp, Linear down) implements Layer {
    private static final Kernel FORWARD = new Kernel("""
            def swiglu(both: Tensor) -> Tensor:
              gate, up = both.chunk(2, -1)
              return torch.silu(gate).mul_(up)
            """);
    private static final Kernel BACKWARD = new Kernel("""
            def swiglu_backward(dy: Tensor, both: Tensor) -> Tensor:
              gate, up = both.chunk(2, -1)
              d_both = torch.empty_like(both)
              d_gate, d_up = d_both.chunk(2, -1)
              torch.silu(gate, out=d_up).mul_(dy)
              torch.silu_backward(dy.mul_(up), gate, grad_input=d_gate)
              return d_both
            """);

    record Spec(String prefix, int hiddenSize, int innerSize, boolean biased) implements BlockSpec {
        @Override
        public boolean isRowWise() {
            return true;
        }

        @Override
        public List<LinearSpec> linears() {
            var gate = new LinearSpec.Member("gate_proj", innerSize);
            var up = new LinearSpec.Member("up_proj", innerSize);
            var down = new LinearSpec.Member("down_proj", hiddenSize);
            return List.of(
                    new LinearSpec(prefix + "mlp.", hiddenSize, biased, List.of(gate, up)),
                    new LinearSpec(prefix + "mlp.", innerSize, biased, List.of(down)));
        }

        @Override
        public Layer load(WeightLoader weights) {
            return new GatedMlp(
                    weights.linear(linears().get(0)), weights.linear(linears().get(1)));
        }
    }

    @Override
    public Traced apply(Scope scope, Tensor x, Pass pass) {
        return gateAndUp
                .apply(scope, x, pass)
                .then(both ->
                        new Traced(scope.call(FORWARD, both), (back, dy, gradients) -> back.call(BACKWARD, dy, both)))
                .then(inner -> down.apply(scope, inner, pass));
    }
}
