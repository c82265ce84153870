package dev.recurse.engine.text;

import ai.djl.huggingface.tokenizers.jni.LibUtils;
import ai.djl.huggingface.tokenizers.jni.TokenizersLibrary;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;

/**
 * Hugging Face's tokenizers library, through DJL's binding. DJL's own wrapper is passed over: it truncates by default,
 * and builds a Java object for each token's text and span, which we never read.
 */
final class NativeTokenizer implements AutoCloseable {
    static {
        // Otherwise DJL reports its use over the network, and on a GPU machine downloads a CUDA build of this library.
        System.setProperty("OPT_OUT_TRACKING", "true");
        System.setProperty("RUST_FLAVOR", "cpu");
    }

    private final TokenizersLibrary library;
    private final long handle;

    /** Freeing the handle under a running call would crash the JVM. */
    private final ReentrantReadWriteLock inUse = new ReentrantReadWriteLock();

    private boolean closed;

    NativeTokenizer(String definition) {
        LibUtils.checkStatus();
        library = TokenizersLibrary.LIB;
        handle = library.createTokenizerFromString(definition);
        library.disableTruncation(handle);
        library.disablePadding(handle);
    }

    /** Adds no special tokens. */
    long[] encode(String text) {
        return whileOpen(() -> {
            long encoding = library.encode(handle, text, false);
            try {
                return library.getTokenIds(encoding);
            } finally {
                library.deleteEncoding(encoding);
            }
        });
    }

    String decode(long[] ids) {
        return whileOpen(() -> library.decode(handle, ids, false));
    }

    private <T> T whileOpen(Supplier<T> call) {
        inUse.readLock().lock();
        try {
            if (closed) {
                throw new IllegalStateException("The tokenizer is closed");
            }
            return call.get();
        } finally {
            inUse.readLock().unlock();
        }
    }

    @Override
    public void close() {
        inUse.writeLock().lock();
        try {
            if (!closed) {
                closed = true;
                library.deleteTokenizer(handle);
            }
        } finally {
            inUse.writeLock().unlock();
        }
    }
}
