package dev.recurse.engine.device;

/** The number formats that the engine reads and computes in. */
public enum Dtype {
    FLOAT16(5, 2),
    FLOAT32(6, 4),
    BFLOAT16(15, 2);

    private final int code;
    private final int bytes;

    Dtype(int code, int bytes) {
        this.code = code;
        this.bytes = bytes;
    }

    static Dtype of(int code) {
        for (Dtype dtype : values()) {
            if (dtype.code == code) {
                return dtype;
            }
        }
        throw new IllegalArgumentException("The engine has no use for libtorch's dtype " + code);
    }

    /** What a {@link Kernel} calls it. */
    public int code() {
        return code;
    }

    public int bytes() {
        return bytes;
    }
}
