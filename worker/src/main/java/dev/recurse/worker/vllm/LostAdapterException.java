package dev.recurse.worker.vllm;

/** The server no longer generates with an adapter that it had loaded. */
final class LostAdapterException extends RuntimeException {

    private static final long serialVersionUID = 1;

    /** Whether it still answers to the adapter's name, which must then be unloaded before it can be loaded again. */
    final boolean stillNamed;

    LostAdapterException(String message, boolean stillNamed) {
        super(message);
        this.stillNamed = stillNamed;
    }
}
