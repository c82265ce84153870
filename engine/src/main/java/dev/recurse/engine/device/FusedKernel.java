package dev.recurse.engine.device;

import com.sun.jna.Pointer;
import java.util.Arrays;

/**
 * A function in the C sources under {@code fused/}, for a device that {@link ComputeDevice#fuses}. Each has a twin in
 * TorchScript. It writes into tensors that it is given, and takes its arguments as the struct that {@code call.h}
 * describes. A row of its result has the same bits whatever other rows it computes.
 */
public final class FusedKernel {
    /** Below this many elements, waking a thread and moving the rows to its core cost more than it saves. */
    private static final long WORTH_SHARING = 1 << 16;

    private static final int THREADS = 1;
    private static final int FAILURE = 2;
    private static final int WORDS_OF_A_CALL = 19;
    private static final int WORDS_OF_A_TENSOR = 4;

    /** What a kernel's time counts as. */
    public enum Work {
        PRODUCTS,
        ATTENTION,
        /** No more than a pass over its tensors. */
        ROWS
    }

    private final String name;
    private final Work work;

    public FusedKernel(String name, Work work) {
        this.name = name;
        this.work = work;
    }

    /** The tensors must be contiguous. */
    void call(ComputeDevice device, Object[] arguments) {
        long[] words = new long[WORDS_OF_A_CALL + WORDS_OF_A_TENSOR * arguments.length];
        int at = WORDS_OF_A_CALL;
        long elements = 0;
        for (Object argument : arguments) {
            if (argument instanceof Tensor tensor) {
                Extent extent = tensor.extent();
                words[at++] = extent.address();
                words[at++] = extent.rows();
                words[at++] = extent.width();
                words[at++] = extent.elementBytes();
                elements += extent.rows() * extent.width();
            } else {
                words[at++] = word(argument);
            }
        }
        int threads = work == Work.ROWS && elements < WORTH_SHARING ? 1 : device.threads();
        words[THREADS] = threads;
        device.fusedLibrary().run(name, work, words, threads);
        if (words[FAILURE] != 0) {
            throw new IllegalStateException("The kernel %s failed: %s. Its arguments were %s"
                    .formatted(
                            name,
                            new Pointer(words[FAILURE]).getString(0),
                            Arrays.stream(arguments).map(FusedKernel::shown).toList()));
        }
    }

    private static long word(Object argument) {
        if (argument instanceof Integer || argument instanceof Long) {
            return ((Number) argument).longValue();
        } else if (argument instanceof Double number) {
            return Double.doubleToRawLongBits(number);
        } else if (argument instanceof Boolean flag) {
            return flag ? 1 : 0;
        }
        throw new IllegalArgumentException("No fused kernel takes a " + argument.getClass());
    }

    private static Object shown(Object argument) {
        return argument instanceof Tensor tensor
                ? Arrays.toString(tensor.extent().shape())
                : argument;
    }
}
