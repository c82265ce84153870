package dev.recurse.engine.model;

import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Dtype;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.List;

/** Builds layers from a checkpoint's tensors, in the scope that the model keeps. */
record WeightLoader(Scope scope, TensorSource files, ModelConfig config) {
    private static final Kernel CONCATENATE = new Kernel("""
            def concatenate(first: Tensor, second: Tensor) -> Tensor:
              return torch.cat([first, second])
            """);
    private static final Kernel ADD_ONE = new Kernel("""
            def add_one(weight: Tensor) -> Tensor:
              return weight.add_(1)
            """);

    Tensor tensor(String name) {
        return files.read(scope, name, scope.device().computeType());
    }

    Tensor floats(String name) {
        return files.read(scope, name, Dtype.FLOAT32);
    }

    RmsNorm norm(String name) {
        Tensor weight = floats(name);
        if (config.architecture.addsOne().test(name)) {
            scope.run(ADD_ONE, weight);
        }
        return new RmsNorm(weight, config.normEpsilon, WeightGradient.of(name));
    }

    RmsNorm normWithoutWeight() {
        return new RmsNorm(scope.floats(1), config.normEpsilon, (back, gradient, gradients) -> {});
    }

    WeightLoader on(ComputeDevice device) {
        return new WeightLoader(scope.on(device), files, config);
    }

    Linear linear(LinearSpec spec) {
        try (Scope scratch = scope.device().scope()) {
            Tensor bias = spec.biased() ? scope.adopt(stacked(scratch, spec.names(".bias"))) : scope.absent();
            return new Linear(spec, Matrix.of(scope, stacked(scratch, spec.names(".weight")), bias));
        }
    }

    private Tensor stacked(Scope scratch, List<String> names) {
        return names.stream()
                .map(name -> files.read(scratch, name, scope.device().computeType()))
                .reduce((first, second) -> scratch.call(CONCATENATE, first, second))
                .orElseThrow();
    }
}
