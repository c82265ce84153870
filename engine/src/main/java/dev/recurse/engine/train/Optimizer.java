package dev.recurse.engine.train;

import static java.util.Objects.requireNonNull;

import dev.recurse.engine.checkpoint.SafetensorsWriter;
import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Dtype;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import dev.recurse.engine.model.LoraLayout;
import dev.recurse.engine.model.TensorFiles;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** AdamW over one flat float32 vector. */
final class Optimizer implements AutoCloseable {
    private static final Kernel NORM = new Kernel("""
            def norm(gradient: Tensor) -> Tensor:
              return (gradient * gradient).sum().sqrt()
            """);
    private static final Kernel STEP = new Kernel("""
            def adamw(weights: Tensor, gradient: Tensor, mean: Tensor, square: Tensor, clip: float, beta1: float,
                beta2: float, decay: float, step_size: float, square_correction: float, epsilon: float) -> Tensor:
              gradient.mul_(clip)
              mean.lerp_(gradient, 1 - beta1)
              square.mul_(beta2).addcmul_(gradient, gradient, value=1 - beta2)
              denominator = square.sqrt().div_(square_correction).add_(epsilon)
              return weights.mul_(decay).addcdiv_(mean, denominator, value=-step_size)
            """);
    private static final Kernel ZERO = new Kernel("""
            def zero(x: Tensor) -> Tensor:
              return x.zero_()
            """);
    private static final String MEAN = "exp_avg.";
    private static final String SQUARE = "exp_avg_sq.";
    private static final TensorSpec STEPS = TensorSpec.of("step", 1);

    private final Scope scope;
    private final LoraLayout layout;
    private Tensor mean;
    private Tensor square;
    private int steps;

    Optimizer(ComputeDevice device, LoraLayout layout) {
        this.scope = device.scope();
        this.layout = layout;
        this.mean = scope.zeros(Dtype.FLOAT32, layout.size());
        this.square = scope.zeros(Dtype.FLOAT32, layout.size());
    }

    /** Clears the gradient, whether or not it was applied. */
    Update step(Tensor weights, Tensor gradient, AdamW adam) {
        try (Scope scratch = scope.device().scope()) {
            double norm = scratch.read(scratch.call(NORM, gradient))[0];
            if (!Double.isFinite(norm)) {
                return new Update(norm, false);
            }
            steps++;
            scratch.run(
                    STEP,
                    weights,
                    gradient,
                    mean,
                    square,
                    Math.min(1, adam.clipNorm() / (norm + 1e-6)),
                    adam.beta1(),
                    adam.beta2(),
                    1 - adam.learningRate() * adam.weightDecay(),
                    adam.learningRate() / (1 - Math.pow(adam.beta1(), steps)),
                    Math.sqrt(1 - Math.pow(adam.beta2(), steps)),
                    adam.epsilon());
            return new Update(norm, true);
        } finally {
            scope.run(ZERO, gradient);
        }
    }

    void reset() {
        scope.run(ZERO, mean);
        scope.run(ZERO, square);
        steps = 0;
    }

    void save(Path file) {
        Map<TensorSpec, Supplier<float[]>> contents = contents();
        SafetensorsWriter.write(
                file,
                List.copyOf(contents.keySet()),
                tensor -> requireNonNull(contents.get(tensor)).get());
    }

    /** A file that does not fit changes nothing. */
    void load(Path file) {
        TensorFiles files = new TensorFiles(List.of(file));
        TensorSpec.check("The optimizer's state", List.copyOf(contents().keySet()), files.entries());
        try (Scope scratch = scope.device().scope()) {
            Tensor readMean = layout.read(scratch, files, MEAN);
            Tensor readSquare = layout.read(scratch, files, SQUARE);
            steps = (int) scratch.read(files.read(scratch, STEPS.name(), Dtype.FLOAT32))[0];
            scope.close();
            mean = scope.adopt(readMean);
            square = scope.adopt(readSquare);
        }
    }

    private Map<TensorSpec, Supplier<float[]>> contents() {
        Map<TensorSpec, Supplier<float[]>> contents = new LinkedHashMap<>();
        contents.put(STEPS, () -> new float[] {steps});
        for (TensorSpec tensor : layout.tensors()) {
            contents.put(
                    new TensorSpec(MEAN + tensor.name(), tensor.shape()),
                    () -> layout.elements(scope.device(), mean, tensor));
            contents.put(
                    new TensorSpec(SQUARE + tensor.name(), tensor.shape()),
                    () -> layout.elements(scope.device(), square, tensor));
        }
        return contents;
    }

    @Override
    public void close() {
        scope.close();
    }
}
