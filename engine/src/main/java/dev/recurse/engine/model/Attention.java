package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Causal grouped-query attention with rotary positions, and with Qwen3's norm on each query and key head. */
record Attention(
        int layer,
        AttentionKind kind,
        Linear input,
        @Nullable RmsNorm headNorm,
        Linear output) implements Layer {
    private static final Kernel SPLIT = new Kernel("""
            def split(projected: Tensor, rotated_heads: int, size: int) -> Tuple[Tensor, Tensor]:
              heads = projected.view([projected.size(0), -1, size])
              return heads[:, :rotated_heads], heads[:, rotated_heads:]
            """);
    private static final Kernel JOIN = new Kernel("""
            def join(queries_and_keys: Tensor, values: Tensor) -> Tensor:
              return torch.cat([queries_and_keys, values], 1).flatten(1)
            """);
    private static final Kernel WEIGHT_PER_HEAD = new Kernel("""
            def weight_per_head(query: Tensor, key: Tensor, query_heads: int, key_heads: int) -> Tensor:
              return torch.cat([query.expand([query_heads, -1]), key.expand([key_heads, -1])])
            """);
    private static final Kernel SUM_OVER_HEADS = new Kernel("""
            def sum_over_heads(gradient: Tensor, query_heads: int) -> Tuple[Tensor, Tensor]:
              return gradient[:query_heads].sum([0]), gradient[query_heads:].sum([0])
            """);

    /** Consecutive query heads share a key head. */
    record Heads(int queries, int keys, int size) {
        private static final int MAX_SIZE = 4096;

        Heads {
            if (queries % keys != 0 || size % 2 != 0 || size == 0 || size > MAX_SIZE) {
                throw new ModelException(("config.json has num_attention_heads %d, num_key_value_heads %d and "
                                + "head_dim %d, which do not fit together")
                        .formatted(queries, keys, size));
            }
        }
    }

    record Spec(
            String prefix,
            int layer,
            int hiddenSize,
            AttentionKind kind,
            boolean inputBias,
            boolean outputBias,
            boolean normsHeads)
            implements BlockSpec {
        @Override
        public List<LinearSpec> linears() {
            Heads heads = kind.heads();
            var query = new LinearSpec.Member("q_proj", heads.queries() * heads.size());
            var key = new LinearSpec.Member("k_proj", heads.keys() * heads.size());
            var value = new LinearSpec.Member("v_proj", key.outputs());
            var output = new LinearSpec.Member("o_proj", hiddenSize);
            return List.of(
                    new LinearSpec(prefix + "self_attn.", hiddenSize, inputBias, List.of(query, key, value)),
                    new LinearSpec(prefix + "self_attn.", query.outputs(), outputBias, List.of(output)));
        }

        @Override
        public List<TensorSpec> otherTensors() {
            return !normsHeads
                    ? List.of()
                    : List.of(
                            TensorSpec.of(
                                    prefix + "self_attn.q_norm.weight",
                                    kind.heads().size()),
                            TensorSpec.of(
                                    prefix + "self_attn.k_norm.weight",
                                    kind.heads().size()));
        }

        @Override
        public Layer load(WeightLoader weights) {
            return new Attention(
                    layer,
                    kind,
                    weights.linear(linears().get(0)),
                    normsHeads ? headNorm(weights) : null,
                    weights.linear(linears().get(1)));
        }

        private RmsNorm headNorm(WeightLoader weights) {
            Heads heads = kind.heads();
            RmsNorm query = weights.norm(otherTensors().get(0).name());
            RmsNorm key = weights.norm(otherTensors().get(1).name());
            return new RmsNorm(
                    weights.scope().call(WEIGHT_PER_HEAD, query.weight(), key.weight(), heads.queries(), heads.keys()),
                    query.epsilon(),
                    (scope, gradient, gradients) -> {
                        Tensor[] parts = scope.callForTuple(SUM_OVER_HEADS, gradient, heads.queries());
                        query.weightGradient().add(scope, parts[0], gradients);
                        key.weightGradient().add(scope, parts[1], gradients);
                    });
        }
    }

    @Override
    public Traced apply(Scope scope, Tensor x, Pass pass) {
        return input.apply(scope, x, pass)
                .then(projected -> attend(scope, projected, pass))
                .then(attended -> output.apply(scope, attended, pass));
    }

    private Traced attend(Scope scope, Tensor projected, Pass pass) {
        Heads heads = kind.heads();
        // Queries and keys are treated alike until they meet, so they travel as one tensor.
        Tensor[] split = scope.callForTuple(SPLIT, projected, heads.queries() + heads.keys(), heads.size());
        Traced rotated = headNorm == null
                ? pass.rotary(kind).apply(scope, split[0])
                : headNorm.apply(scope, split[0])
                        .then(normed -> pass.rotary(kind).apply(scope, normed));
        TreeAttention attention = new TreeAttention(scope, kind, rotated.value(), split[1]);
        List.of(projected, split[1], rotated.value()).forEach(Tensor::close);
        if (headNorm == null) {
            split[0].close();
        }
        return new Traced(attention.forward(scope, pass, layer), (back, dy, gradients) -> {
            Tensor[] parts = attention.backward(back, pass, dy);
            return back.call(JOIN, rotated.back(back, parts[0], gradients), parts[1]);
        });
    }
}
