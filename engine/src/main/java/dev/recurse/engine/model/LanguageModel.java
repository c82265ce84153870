package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.PeftConfig;
import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import dev.recurse.engine.hub.ModelLayout;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** A decoder-only transformer's frozen weights on a device. Adapters, batchers and trainers share one. */
public final class LanguageModel implements AutoCloseable {
    private static final Kernel EMBED = new Kernel("""
            def embed(table: Tensor, tokens: Tensor) -> Tensor:
              return torch.to(table.index_select(0, tokens), 6)
            """);

    private final Scope weights;
    private final ModelConfig config;
    private final Tensor embedding;
    private final List<Layer> blocks = new ArrayList<>();
    private final RmsNorm finalNorm;
    private final OutputHead head;

    private LanguageModel(WeightLoader loader) {
        weights = loader.scope();
        config = loader.config();
        embedding = loader.tensor(ModelConfig.EMBEDDING);
        for (BlockSpec block : config.blocks) {
            blocks.add(new Residual(loader.norm(block.norm()), block.load(loader)));
        }
        finalNorm = loader.norm(ModelConfig.FINAL_NORM);
        head = new OutputHead(
                weights, config.tiedHead ? embedding : loader.tensor(ModelConfig.HEAD), config.vocabularySize());
    }

    public static LanguageModel load(ComputeDevice device, Path folder) {
        ModelConfig config = ModelConfig.read(folder);
        TensorFiles files = new TensorFiles(
                ModelLayout.weightFiles(folder).stream().map(folder::resolve).toList());
        config.checkTensors(files.entries());
        Scope weights = device.scope();
        try {
            return new LanguageModel(new WeightLoader(weights, files, config));
        } catch (RuntimeException e) {
            weights.close();
            throw e;
        }
    }

    public ModelConfig config() {
        return config;
    }

    public ComputeDevice device() {
        return weights.device();
    }

    public OutputHead head() {
        return head;
    }

    /** With the packed copy of the output head, which the first free text makes. */
    public long bytes() {
        long packedHead = device().packsWeights() ? (long) config.vocabularySize() * config.hiddenSize : 0;
        return (config.parameters() + packedHead) * device().computeType().bytes();
    }

    public Adapter loadAdapter(Path peftFolder) {
        LoraLayout layout = new LoraLayout(config, PeftConfig.read(peftFolder));
        try (Scope scratch = device().scope()) {
            return new Adapter(device(), layout, layout.readAdapter(scratch, peftFolder));
        }
    }

    /**
     * Runs the spans as one pass, and fills their caches.
     *
     * @param wanted distinct rows of the pass
     * @return their final hidden states, [wanted, hidden size]; absent if none is wanted
     */
    public Tensor forward(Scope scope, List<Span> spans, int[] wanted, @Nullable Adapter adapter) {
        Pass pass = Pass.over(scope, config, spans, adapter);
        Tensor x = scope.call(EMBED, embedding, pass.tokens());
        for (Layer stage : stages(scope, wanted)) {
            try (Tensor input = x) {
                x = forget(stage, scope, input, pass);
            }
        }
        return wanted.length == 0 ? scope.absent() : x;
    }

    /**
     * Like {@link #forward} for one whole tree, with the way back, which may be taken once.
     *
     * @param checkpointing whether to keep only each block's input, and to run the block again on the way back
     */
    public Traced trace(Scope scope, TokenTree tree, int[] wanted, Adapter adapter, boolean checkpointing) {
        Pass pass = Pass.over(scope, config, List.of(Span.whole(tree)), adapter);
        Tensor x = scope.call(EMBED, embedding, pass.tokens());
        Deque<BiFunction<Tensor, Gradients, Tensor>> wayBack = new ArrayDeque<>();
        for (Layer stage : stages(scope, wanted)) {
            Scope saved = scope.child();
            Tensor input = x;
            Traced kept = checkpointing ? null : stage.apply(saved, input, pass);
            x = kept == null ? forget(stage, saved, input, pass) : kept.value();
            wayBack.push((dy, gradients) -> {
                try (saved;
                        dy) {
                    Traced traced = kept == null ? stage.apply(saved, input, pass) : kept;
                    return scope.adopt(traced.back(saved, dy, gradients));
                }
            });
        }
        return new Traced(x, (back, dHidden, gradients) -> {
            Tensor gradient = dHidden;
            while (!wayBack.isEmpty()) {
                gradient = wayBack.pop().apply(gradient, gradients);
            }
            return gradient;
        });
    }

    /** The last block mixes no tokens, so it runs on the wanted rows alone. */
    private List<Layer> stages(Scope scope, int[] wanted) {
        List<Layer> stages = new ArrayList<>(blocks.subList(0, blocks.size() - 1));
        if (wanted.length > 0) {
            stages.add(Rows.select(scope.ints(wanted)));
            stages.add(blocks.get(blocks.size() - 1));
            stages.add((owner, x, pass) -> finalNorm.apply(owner, x));
        }
        return stages;
    }

    /** Applies a layer and keeps nothing but its result. */
    private static Tensor forget(Layer layer, Scope scope, Tensor input, Pass pass) {
        try (Scope scratch = scope.device().scope()) {
            return scope.adopt(layer.apply(scratch, input, pass).value());
        }
    }

    @Override
    public void close() {
        weights.close();
    }
}
