package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.List;

/** The end of a Gemma 4 layer: {@code (x + norm(projection(gelu(gate(x)) * input))) * scalar}, for its own input. */
record PerLayerInput(int layer, Linear gate, Linear projection, RmsNorm norm, Tensor scalar) implements Layer {
    private static final Kernel FORWARD = new Kernel("""
            def add_and_scale(x: Tensor, update: Tensor, scalar: Tensor) -> Tensor:
              return (x + update).mul_(scalar)
            """);
    private static final Kernel SCALE = new Kernel("""
            def scale(dy: Tensor, scalar: Tensor) -> Tensor:
              return dy * scalar
            """);
    private static final Kernel ADD = new Kernel("""
            def add(total: Tensor, part: Tensor) -> Tensor:
              return total.add_(part)
            """);

    record Spec(String prefix, int layer, int hiddenSize, int size) implements BlockSpec {
        @Override
        public List<LinearSpec> linears() {
            var gate = new LinearSpec.Member("per_layer_input_gate", size);
            var projection = new LinearSpec.Member("per_layer_projection", hiddenSize);
            return List.of(
                    new LinearSpec(prefix, hiddenSize, false, List.of(gate)),
                    new LinearSpec(prefix, size, false, List.of(projection)));
        }

        @Override
        public List<TensorSpec> otherTensors() {
            return List.of(
                    TensorSpec.of(prefix + "post_per_layer_input_norm.weight", hiddenSize),
                    TensorSpec.of(prefix + "layer_scalar", 1));
        }

        @Override
        public List<TensorSpec> constants() {
            return otherTensors().subList(1, 2);
        }

        @Override
        public Layer load(WeightLoader weights) {
            return new PerLayerInput(
                    layer,
                    weights.linear(linears().get(0)),
                    weights.linear(linears().get(1)),
                    weights.norm(otherTensors().get(0).name()),
                    weights.floats(constants().get(0).name()));
        }
    }

    @Override
    public Traced apply(Scope scope, Tensor x, Pass pass) {
        Traced update = gate.apply(scope, Residual.cast(scope, x), pass)
                .then(gates -> gatedInput(scope, gates, pass.loans()))
                .then(gated -> projection.apply(scope, gated, pass))
                .then(projected -> norm.apply(scope, projected));
        Tensor y = scope.call(FORWARD, x, update.value(), scalar);
        update.value().close();
        return new Traced(y, (back, dy, gradients) -> {
            Tensor dSum = back.call(SCALE, dy, scalar);
            return back.call(ADD, dSum, update.back(back, dSum, gradients));
        });
    }

    private Traced gatedInput(Scope scope, Tensor gates, Loans loans) {
        String name = PerLayerEmbedding.loanName(layer);
        Tensor input = loans.borrow(scope, name);
        return new Traced(Gate.GELU.apply(scope, input, gates), (back, dy, gradients) -> {
            loans.addGradient(name, Gate.GELU.apply(back, dy, gates));
            return Gate.GELU.gradientOfGate(back, dy, input, gates);
        });
    }
}
