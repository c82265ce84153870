package dev.recurse.engine.device;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Settings of glibc, OpenMP and oneDNN that must be made before libtorch loads. The operator's own variables win. */
final class ProcessTuning {
    private static final Logger LOG = LoggerFactory.getLogger(ProcessTuning.class);
    private static final int M_TRIM_THRESHOLD = -1;
    private static final int M_TOP_PAD = -2;
    private static final int M_MMAP_THRESHOLD = -3;
    private static final int MADV_HUGEPAGE = 14;
    private static final long HUGE_PAGE_BYTES = 2 << 20;

    private ProcessTuning() {}

    static void apply() {
        // By default glibc returns each freed activation to the kernel, and the next one faults its pages in again.
        if (System.getenv("MALLOC_TOP_PAD_") == null) {
            call("mallopt", M_MMAP_THRESHOLD, 32 << 20);
            call("mallopt", M_TRIM_THRESHOLD, 256 << 20);
            call("mallopt", M_TOP_PAD, 64 << 20);
        }
        // Long enough to bridge the small kernels between two products. The default spins for milliseconds, on cores
        // that the services need.
        if (System.getenv("OMP_WAIT_POLICY") == null) {
            call("setenv", "GOMP_SPINCOUNT", "30000", 0);
        }
        // oneDNN generates code for each shape of product, and two caches keep it. At their default of 1,024 entries
        // they grow to about 400 MB, though a shape seldom returns after its pass.
        call("setenv", "ONEDNN_PRIMITIVE_CACHE_CAPACITY", "256", 0);
        call("setenv", "LRU_CACHE_CAPACITY", "256", 0);
    }

    /** For memory that holds at least one. It then costs fewer faults, and a pass over it fewer look-ups. */
    static void preferHugePages(long address, long bytes) {
        if (bytes >= 2 * HUGE_PAGE_BYTES) {
            long first = (address + HUGE_PAGE_BYTES - 1) & -HUGE_PAGE_BYTES;
            call("madvise", first, ((address + bytes) & -HUGE_PAGE_BYTES) - first, MADV_HUGEPAGE);
        }
    }

    static void returnFreeMemory() {
        call("malloc_trim", 0L);
    }

    private static void call(String function, Object... arguments) {
        try {
            if (Platform.isLinux()) {
                NativeLibrary.getInstance(Platform.C_LIBRARY_NAME)
                        .getFunction(function)
                        .invokeInt(arguments);
            }
        } catch (LinkageError e) {
            LOG.debug("The C library has no usable {}", function, e);
        }
    }
}
