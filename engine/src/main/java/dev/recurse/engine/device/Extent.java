package dev.recurse.engine.device;

/** Where a tensor lies in the CPU's memory. */
public record Extent(long address, long[] shape, int elementBytes, boolean contiguous) {
    /** Of a tensor that kernels compute with. */
    public Dtype dtype() {
        return elementBytes == Float.BYTES ? Dtype.FLOAT32 : Dtype.BFLOAT16;
    }

    /** The last dimension. */
    public long width() {
        return shape.length == 0 ? 1 : shape[shape.length - 1];
    }

    /** All dimensions but the last. */
    public long rows() {
        long rows = 1;
        for (int i = 0; i < shape.length - 1; i++) {
            rows *= shape[i];
        }
        return rows;
    }
}
