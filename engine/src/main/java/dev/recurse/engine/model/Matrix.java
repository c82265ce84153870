package dev.recurse.engine.model;

import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import dev.recurse.engine.device.WeightLayout;

/** A weight, [outputs, inputs], in the layout that its device multiplies fastest. */
sealed interface Matrix permits PanelMatrix, TorchMatrix {
    static Matrix of(Scope scope, Tensor dense, Tensor bias) {
        return scope.device().layout() == WeightLayout.PANELS
                ? PanelMatrix.of(scope, dense, bias)
                : TorchMatrix.of(scope, dense, bias);
    }

    /** From [inputs, outputs], with no bias. */
    static Matrix ofTranspose(Scope scope, Tensor dense) {
        return scope.device().layout() == WeightLayout.PANELS
                ? PanelMatrix.ofTranspose(scope, dense)
                : TorchMatrix.ofTranspose(scope, dense);
    }

    Tensor multiply(Scope scope, Tensor x);

    /** For packed matrices alone. Returns the product plus {@code up(down(x))}, and {@code down(x)}. */
    Tensor[] multiplyAdapted(Scope scope, Tensor x, Matrix down, Matrix up);

    /** The matrix of the way back. A packed one is a second copy, a plain one only a view. */
    Matrix transposed(Scope owner);
}
