package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.JsonFile;
import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.TensorEntry;
import dev.recurse.engine.checkpoint.TensorSpec;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A model's architecture and sizes, from its config.json. Needs no libtorch. */
public final class ModelConfig {
    static final String HEAD = "lm_head.weight";
    private static final int MAX_LAYERS = 1024;

    /** The names of two tensors. */
    final String embedding;

    final String finalNorm;
    final int hiddenSize;
    final int layers;
    final double normEpsilon;
    final boolean tiedHead;
    final Architecture architecture;
    final List<BlockSpec> blocks;
    private final int vocabularySize;
    private final int contextLength;

    /** Absent keys take the defaults of transformers' classes. */
    private ModelConfig(JsonFile config) {
        String family = config.oneOf("model_type", "", "llama", "qwen2", "qwen3");
        config.refuseIfSet("quantization_config");
        hiddenSize = config.count("hidden_size");
        layers = config.count("num_hidden_layers");
        vocabularySize = config.count("vocab_size");
        contextLength = config.count("max_position_embeddings", family.equals("llama") ? 2048 : 32768);
        normEpsilon = config.number("rms_norm_eps", 1e-6);
        tiedHead = config.isSet("tie_word_embeddings");
        if (layers > MAX_LAYERS) {
            throw new ModelException("config.json has %d layers; the limit is %d".formatted(layers, MAX_LAYERS));
        }
        var frame = new Architecture.Frame("model.", hiddenSize, layers, vocabularySize);
        embedding = frame.prefix() + "embed_tokens.weight";
        finalNorm = frame.prefix() + "norm.weight";
        architecture = LlamaFamily.wire(family, config, frame);
        blocks = architecture.blocks();
    }

    /** Refuses, by name, an architecture or a feature that the engine does not have. */
    public static ModelConfig read(Path folder) {
        return new ModelConfig(JsonFile.read(folder.resolve("config.json")));
    }

    public int contextLength() {
        return contextLength;
    }

    /** How many numbers a token's keys and values are, over all layers. */
    public long kvValuesPerToken() {
        return architecture.attentionKinds().stream()
                .mapToLong(AttentionKind::valuesPerToken)
                .sum();
    }

    public int vocabularySize() {
        return vocabularySize;
    }

    /** A tied output head counts once. */
    public long parameters() {
        return tensors().stream().mapToLong(TensorSpec::elements).sum();
    }

    /** Refuses, by name, a tensor that is unknown, missing or misshapen. */
    public void checkTensors(List<TensorEntry> entries) {
        TensorSpec.check(
                "The model",
                tensors(),
                entries.stream().filter(entry -> !isRedundant(entry.name())).toList());
    }

    /** Refuses a sequence that the model cannot read. */
    public void checkSequence(int[] prompt, long replyLength, IntStream otherTokens) {
        if (prompt.length == 0) {
            throw new IllegalArgumentException("A prompt needs at least one token");
        }
        if (prompt.length + replyLength > contextLength) {
            throw new IllegalArgumentException(
                    "A prompt of %d tokens and a reply of %d exceed the model's context of %d"
                            .formatted(prompt.length, replyLength, contextLength));
        }
        IntStream.concat(Arrays.stream(prompt), otherTokens).forEach(token -> {
            if (token < 0 || token >= vocabularySize) {
                throw new IllegalArgumentException(
                        "The token %d is outside the model's vocabulary of %d".formatted(token, vocabularySize));
            }
        });
    }

    /** Some checkpoints store a tied head again, or the rotary frequencies. */
    private boolean isRedundant(String tensor) {
        return (tiedHead && tensor.equals(HEAD))
                || tensor.endsWith(".rotary_emb.inv_freq")
                || architecture.unused().test(tensor);
    }

    List<LinearSpec> linears() {
        return blocks.stream().flatMap(block -> block.linears().stream()).toList();
    }

    List<TensorSpec> tensorsOf(BlockSpec block) {
        List<TensorSpec> tensors = new ArrayList<>();
        block.linears().forEach(linear -> tensors.addAll(linear.tensors()));
        tensors.addAll(block.otherTensors());
        return tensors;
    }

    /** All that the model reads of its checkpoint. */
    public List<TensorSpec> tensors() {
        List<TensorSpec> tensors = new ArrayList<>();
        tensors.add(TensorSpec.of(embedding, vocabularySize, hiddenSize));
        blocks.forEach(block -> tensors.addAll(tensorsOf(block)));
        tensors.add(TensorSpec.of(finalNorm, hiddenSize));
        if (!tiedHead) {
            tensors.add(TensorSpec.of(HEAD, vocabularySize, hiddenSize));
        }
        return tensors;
    }
}
