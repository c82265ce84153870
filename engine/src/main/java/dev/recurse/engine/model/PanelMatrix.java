package dev.recurse.engine.model;

import dev.recurse.engine.device.Dtype;
import dev.recurse.engine.device.FusedKernel;
import dev.recurse.engine.device.FusedKernel.Work;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;

/**
 * A weight that the fused kernels multiply. They read it once from start to end, and fetch ahead while they compute.
 *
 * @param none stands for an argument that is absent
 */
record PanelMatrix(Tensor panels, Tensor bias, Tensor none, long outputs, long inputs) implements Matrix {
    /** The widest panel of any processor, and the most elements in a word. */
    private static final int COLUMN_GRAIN = 32;

    private static final int DEPTH_GRAIN = 2;

    private static final FusedKernel PACK = new FusedKernel("pack", Work.ROWS);
    private static final FusedKernel MULTIPLY = new FusedKernel("multiply", Work.PRODUCTS);

    static PanelMatrix of(Scope scope, Tensor dense, Tensor bias) {
        PanelMatrix matrix =
                empty(scope, bias, dense.extent().rows(), dense.extent().width());
        scope.run(PACK, matrix.panels, dense, matrix.outputs, matrix.inputs, false, false);
        return matrix;
    }

    static PanelMatrix ofTranspose(Scope scope, Tensor dense) {
        return transposeOf(scope, dense, dense.extent().width(), dense.extent().rows(), false);
    }

    @Override
    public Matrix transposed(Scope owner) {
        return transposeOf(owner.on(panels.device()), panels, /* outputs= */ inputs, /* inputs= */ outputs, true);
    }

    private static PanelMatrix transposeOf(Scope scope, Tensor source, long outputs, long inputs, boolean inPanels) {
        PanelMatrix matrix = empty(scope, scope.absent(), outputs, inputs);
        scope.run(PACK, matrix.panels, source, outputs, inputs, true, inPanels);
        return matrix;
    }

    private static PanelMatrix empty(Scope scope, Tensor bias, long outputs, long inputs) {
        Tensor panels = scope.lasting(rounded(outputs, COLUMN_GRAIN), rounded(inputs, DEPTH_GRAIN));
        return new PanelMatrix(panels, bias, scope.absent(), outputs, inputs);
    }

    private static long rounded(long count, int grain) {
        return (count + grain - 1) / grain * grain;
    }

    @Override
    public Tensor multiply(Scope scope, Tensor x) {
        return multiply(scope, x, scope.device().computeType());
    }

    /** Its sums are float32, so a result of that dtype is never rounded. */
    Tensor multiply(Scope scope, Tensor x, Dtype dtype) {
        return scope.fill(MULTIPLY, result(scope, x, dtype), x, panels, bias, none, none);
    }

    @Override
    public Tensor[] multiplyAdapted(Scope scope, Tensor x, Matrix down, Matrix up) {
        Tensor narrow = down.multiply(scope, x);
        Tensor y = result(scope, x, scope.device().computeType());
        return new Tensor[] {scope.fill(MULTIPLY, y, x, panels, bias, narrow, ((PanelMatrix) up).panels), narrow};
    }

    private Tensor result(Scope scope, Tensor x, Dtype dtype) {
        if (x.extent().width() != inputs) {
            throw new IllegalArgumentException("A matrix of %d inputs was given %d"
                    .formatted(inputs, x.extent().width()));
        }
        return scope.empty(dtype, x.extent().rows(), outputs);
    }
}
