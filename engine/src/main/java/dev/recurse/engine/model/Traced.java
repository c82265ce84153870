package dev.recurse.engine.model;

import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.function.Function;

/** A result, with the way back to the gradient of the input that it came from. */
public record Traced(Tensor value, Pullback pullback) {
    /** Turns the gradient of a result into that of its input, and adds the weights' share to {@code gradients}. */
    @FunctionalInterface
    public interface Pullback {
        Tensor apply(Scope scope, Tensor gradient, Gradients gradients);
    }

    public Tensor back(Scope scope, Tensor gradient, Gradients gradients) {
        return pullback.apply(scope, gradient, gradients);
    }

    /** Feeds this result to a further function. */
    Traced then(Function<Tensor, Traced> function) {
        Traced next = function.apply(value);
        return new Traced(
                next.value(),
                (scope, gradient, gradients) -> back(scope, next.back(scope, gradient, gradients), gradients));
    }
}
