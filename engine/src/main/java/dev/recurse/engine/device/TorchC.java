package dev.recurse.engine.device;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.Map;
import java.util.function.LongToIntFunction;

/**
 * The little that fused kernels need of libtorch, through its stable C interface: a tensor's memory, and its pool of
 * threads. A second pool would fight the first for the cores. A handle is the address of an {@code at::Tensor}.
 */
final class TorchC {
    /** RTLD_LAZY alone, which keeps a library's symbols out of the process's namespace. */
    static final Map<String, Integer> LOCAL = Map.of(Library.OPTION_OPEN_FLAGS, 1);

    static final int INT64 = 4;

    private static final int CPU = 0;
    private static final int MOST_WORDS = 256;
    private static final ThreadLocal<Exchange> EXCHANGE = ThreadLocal.withInitial(Exchange::create);

    /** Memory that both sides can address. JNA would copy an array through an allocation of its own at each call. */
    private record Exchange(LongBuffer words, long address) {
        static Exchange create() {
            ByteBuffer bytes =
                    ByteBuffer.allocateDirect(MOST_WORDS * Long.BYTES).order(ByteOrder.nativeOrder());
            return new Exchange(bytes.asLongBuffer(), Pointer.nativeValue(Native.getDirectBufferPointer(bytes)));
        }
    }

    static {
        // DJL has loaded it, so this finds it by name.
        Libtorch.start();
        Native.register(TorchC.class, NativeLibrary.getInstance("torch_cpu", LOCAL));
    }

    private TorchC() {}

    /** Calls {@code function(arguments)} on each of some threads. What they write in the array comes back. */
    static void inParallel(long function, long[] arguments, int threads) {
        Exchange exchange = EXCHANGE.get();
        exchange.words.put(0, arguments);
        GOMP_parallel(function, exchange.address, threads, 0);
        exchange.words.get(0, arguments);
    }

    /** Returns 0 if there is no memory for it. */
    static long allocate(int dtype, long[] shape) {
        Exchange exchange = EXCHANGE.get();
        exchange.words.put(1, shape).put(1 + shape.length, strides(shape));
        long sizes = exchange.address + Long.BYTES;
        long strides = sizes + (long) shape.length * Long.BYTES;
        int error = aoti_torch_empty_strided(shape.length, sizes, strides, dtype, CPU, -1, exchange.address);
        return error == 0 ? exchange.words.get(0) : 0;
    }

    /** Another handle to the same tensor. */
    static long share(long handle) {
        return answer(out -> aoti_torch_new_tensor_handle(handle, out));
    }

    static void free(long handle) {
        aoti_torch_delete_tensor_object(handle);
    }

    static long address(long handle) {
        return answer(out -> aoti_torch_get_data_ptr(handle, out));
    }

    static Extent extent(long handle) {
        int dimensions = (int) answer(out -> aoti_torch_get_dim(handle, out));
        long[] shape = new Pointer(answer(out -> aoti_torch_get_sizes(handle, out))).getLongArray(0, dimensions);
        long[] strides = new Pointer(answer(out -> aoti_torch_get_strides(handle, out))).getLongArray(0, dimensions);
        long[] dense = strides(shape);
        boolean contiguous = true;
        for (int i = 0; i < dimensions; i++) {
            contiguous &= shape[i] <= 1 || strides[i] == dense[i];
        }
        int code = (int) answer(out -> aoti_torch_get_dtype(handle, out));
        return new Extent(
                address(handle),
                shape,
                code == INT64 ? Long.BYTES : Dtype.of(code).bytes(),
                contiguous);
    }

    private static long[] strides(long[] shape) {
        long[] strides = new long[shape.length];
        long stride = 1;
        for (int i = shape.length - 1; i >= 0; i--) {
            strides[i] = stride;
            stride *= Math.max(1, shape[i]);
        }
        return strides;
    }

    private static long answer(LongToIntFunction function) {
        Exchange exchange = EXCHANGE.get();
        exchange.words.put(0, 0);
        if (function.applyAsInt(exchange.address) != 0) {
            throw new IllegalStateException("libtorch cannot describe a tensor; its reason is on the standard error");
        }
        return exchange.words.get(0);
    }

    private static native void GOMP_parallel(long function, long arguments, int threads, int flags);

    private static native int aoti_torch_empty_strided(
            long dimensions, long shape, long strides, int dtype, int deviceType, int deviceIndex, long out);

    private static native int aoti_torch_new_tensor_handle(long handle, long out);

    private static native int aoti_torch_delete_tensor_object(long handle);

    private static native int aoti_torch_get_data_ptr(long handle, long out);

    private static native int aoti_torch_get_dim(long handle, long out);

    private static native int aoti_torch_get_sizes(long handle, long out);

    private static native int aoti_torch_get_strides(long handle, long out);

    private static native int aoti_torch_get_dtype(long handle, long out);
}
