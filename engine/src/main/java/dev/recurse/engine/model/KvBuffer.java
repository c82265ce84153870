package dev.recurse.engine.model;

import static java.util.Objects.requireNonNull;

import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.HashMap;
import java.util.Map;

/** Keys and values for a fixed number of tokens. For each kind of attention: [layers, 2, key heads, tokens, head size]. */
public final class KvBuffer implements AutoCloseable {
    /** Keeps every head's keys equally aligned whatever the capacity. A BLAS may round otherwise if they are not. */
    private static final int GRAIN = 16;

    private static final Kernel COPY = new Kernel("""
            def copy_prefix(target: Tensor, source: Tensor, tokens: int) -> Tensor:
              return target.narrow(3, 0, tokens).copy_(source.narrow(3, 0, tokens))
            """);

    private final Scope scope;
    private final Map<AttentionKind, Tensor> tensors = new HashMap<>();

    public KvBuffer(LanguageModel model, long tokens) {
        scope = model.device().scope();
        for (AttentionKind kind : model.config().architecture.attentionKinds()) {
            long[] shape = {
                kind.cachedLayers(),
                2,
                kind.heads().keys(),
                rounded(tokens),
                kind.heads().size()
            };
            tensors.put(kind, scope.empty(model.device().computeType(), shape));
        }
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
        tensors.forEach((kind, tensor) -> scope.run(COPY, tensor, source.tensor(kind), tokens));
    }

    Tensor tensor(AttentionKind kind) {
        return requireNonNull(tensors.get(kind));
    }

    @Override
    public void close() {
        scope.close();
    }
}
