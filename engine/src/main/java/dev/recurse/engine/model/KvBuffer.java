package dev.recurse.engine.model;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;

/** Keys and values for a fixed number of tokens: [layers, 2, key heads, tokens, head size]. */
public final class KvBuffer implements AutoCloseable {
    /** Keeps every head's keys equally aligned whatever the capacity. A BLAS may round otherwise if they are not. */
    private static final int GRAIN = 16;

    private static final Kernel COPY = new Kernel("""
            def copy_prefix(target: Tensor, source: Tensor, tokens: int) -> Tensor:
              return target.narrow(3, 0, tokens).copy_(source.narrow(3, 0, tokens))
            """);

    private final Scope scope;
    private final Tensor tensor;

    public KvBuffer(LanguageModel model, long tokens) {
        ModelConfig config = model.config();
        scope = model.device().scope();
        tensor = scope.empty(
                model.device().computeType(),
                config.layers,
                2,
                config.heads.keys(),
                rounded(tokens),
                config.heads.size());
    }

    public static long bytes(LanguageModel model, long tokens) {
        return rounded(tokens)
                * model.config().kvValuesPerToken()
                * model.device().computeType().bytes();
    }

    private static long rounded(long tokens) {
        return (tokens + GRAIN - 1) / GRAIN * GRAIN;
    }

    public void copyPrefix(KvBuffer source, int tokens) {
        scope.run(COPY, tensor, source.tensor, tokens);
    }

    Tensor tensor() {
        return tensor;
    }

    @Override
    public void close() {
        scope.close();
    }
}
