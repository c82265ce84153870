package dev.recurse.engine.model;

import static java.util.Objects.requireNonNull;

import dev.recurse.engine.device.Dtype;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.HashMap;
import java.util.Map;

/**
 * Tensors that one block of a pass lends to later ones, past the residual stream and across devices. The way back
 * reaches every borrower before the lender, so the lender finds the whole gradient of what it lent.
 */
final class Loans {
    private static final Kernel ADD = new Kernel("""
            def add_gradient(sum: Tensor, part: Tensor) -> Tensor:
              return sum.add_(part)
            """);

    private final Scope scope;
    private final Map<String, Tensor> values = new HashMap<>();
    private final Map<String, Tensor> gradients = new HashMap<>();

    Loans(Scope scope) {
        this.scope = scope;
    }

    /** A block that runs again on the way back lends nothing new. */
    void lend(String name, Tensor value) {
        values.computeIfAbsent(name, unused -> scope.on(value.device()).receive(value));
    }

    Tensor borrow(Scope borrower, String name) {
        return borrower.receive(requireNonNull(values.get(name), name));
    }

    void addGradient(String name, Tensor gradient) {
        Scope lender = scope.on(requireNonNull(values.get(name), name).device());
        Tensor sum = gradients.get(name);
        if (sum == null) {
            gradients.put(name, lender.copy(gradient, Dtype.FLOAT32));
            return;
        }
        try (Tensor part = lender.receive(gradient)) {
            lender.run(ADD, sum, part);
        }
    }

    /** In float32, on the lender's device. */
    Tensor gradient(String name) {
        return requireNonNull(gradients.get(name), name);
    }
}
