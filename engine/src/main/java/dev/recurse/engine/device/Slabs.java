package dev.recurse.engine.device;

import org.jspecify.annotations.Nullable;

/**
 * Memory in huge pages, for large tensors of one scope that each pass reads from end to end. With small pages a decoding
 * pass takes half as long again, looking them up. A slab is freed with the last of its tensors.
 */
final class Slabs {
    private static final Kernel PART = new Kernel("""
            def part(slab: Tensor, offset: int, rows: int, columns: int) -> Tensor:
              return slab.narrow(0, offset, rows * columns).view([rows, columns])
            """);

    /** More than the allocator takes from its heap, so that no page has been touched before it is made huge. */
    private static final long SLAB_BYTES = 128 << 20;

    private static final long WORTH_A_SLAB = 512 << 10;

    private @Nullable Tensor slab;
    private long used;

    /** In the device's dtype. */
    Tensor matrix(Scope scope, long rows, long columns) {
        Dtype dtype = scope.device().computeType();
        long elements = rows * columns;
        if (elements * dtype.bytes() < WORTH_A_SLAB) {
            return scope.empty(dtype, rows, columns);
        }
        if (slab == null || used + elements > slab.extent().width()) {
            slab = scope.empty(dtype, Math.max(elements, SLAB_BYTES / dtype.bytes()));
            used = 0;
        }
        used += elements;
        return scope.call(PART, slab, used - elements, rows, columns);
    }

    void forget() {
        slab = null;
    }
}
