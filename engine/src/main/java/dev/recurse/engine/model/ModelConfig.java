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
import tools.jackson.databind.JsonNode;

/** A model's architecture and sizes, from its config.json. Needs no libtorch. */
public final class ModelConfig {
    static final String EMBEDDING = "model.embed_tokens.weight";
    static final String FINAL_NORM = "model.norm.weight";
    static final String HEAD = "lm_head.weight";
    private static final int MAX_LAYERS = 1024;

    final int hiddenSize;
    final int layers;
    final double normEpsilon;
    final boolean tiedHead;
    final Attention.Heads heads;
    final double[] rotaryFrequencies;
    final List<BlockSpec> blocks = new ArrayList<>();
    private final int vocabularySize;
    private final int contextLength;

    /** Absent keys take the defaults of transformers' classes. */
    private ModelConfig(JsonFile config) {
        String family = config.oneOf("model_type", "", "llama", "qwen2", "qwen3");
        boolean llama = family.equals("llama");
        refuseUnsupported(config);
        hiddenSize = config.count("hidden_size");
        layers = config.count("num_hidden_layers");
        vocabularySize = config.count("vocab_size");
        contextLength = config.count("max_position_embeddings", llama ? 2048 : 32768);
        normEpsilon = config.number("rms_norm_eps", 1e-6);
        tiedHead = config.isSet("tie_word_embeddings");
        int queryHeads = config.count("num_attention_heads");
        heads = new Attention.Heads(
                queryHeads,
                config.count("num_key_value_heads", queryHeads),
                config.count("head_dim", family.equals("qwen3") ? 128 : hiddenSize / queryHeads));
        if (layers > MAX_LAYERS) {
            throw new ModelException("config.json has %d layers; the limit is %d".formatted(layers, MAX_LAYERS));
        }
        rotaryFrequencies = Rotary.frequencies(config, heads.size());

        boolean outputBias = !family.equals("qwen2") && config.isSet("attention_bias");
        boolean inputBias = family.equals("qwen2") || outputBias;
        for (int layer = 0; layer < layers; layer++) {
            String prefix = "model.layers." + layer + ".";
            blocks.add(new Attention.Spec(
                    prefix, layer, hiddenSize, heads, inputBias, outputBias, family.equals("qwen3")));
            blocks.add(new GatedMlp.Spec(
                    prefix, hiddenSize, config.count("intermediate_size"), llama && config.isSet("mlp_bias")));
        }
    }

    /** Refuses, by name, an architecture or a feature that the engine does not have. */
    public static ModelConfig read(Path folder) {
        return new ModelConfig(JsonFile.read(folder.resolve("config.json")));
    }

    private static void refuseUnsupported(JsonFile config) {
        config.oneOf("hidden_act", "silu", "silu");
        config.refuseIfSet("quantization_config", "use_sliding_window");
        for (JsonNode type : config.root().path("layer_types")) {
            if (!type.isString() || !type.asString().equals("full_attention")) {
                throw new ModelException("config.json has %s in layer_types, which is not supported".formatted(type));
            }
        }
    }

    public int contextLength() {
        return contextLength;
    }

    /** How many numbers a token's keys and values are, over all layers. */
    public long kvValuesPerToken() {
        return 2L * layers * heads.keys() * heads.size();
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
        return (tiedHead && tensor.equals(HEAD)) || tensor.endsWith(".rotary_emb.inv_freq");
    }

    List<LinearSpec> linears() {
        return blocks.stream().flatMap(block -> block.linears().stream()).toList();
    }

    List<TensorSpec> tensorsOf(BlockSpec block) {
        List<TensorSpec> tensors = new ArrayList<>();
        tensors.add(TensorSpec.of(block.norm(), hiddenSize));
        block.linears().forEach(linear -> tensors.addAll(linear.tensors()));
        tensors.addAll(block.otherTensors());
        return tensors;
    }

    /** All that the model reads of its checkpoint. */
    public List<TensorSpec> tensors() {
        List<TensorSpec> tensors = new ArrayList<>();
        tensors.add(TensorSpec.of(EMBEDDING, vocabularySize, hiddenSize));
        blocks.forEach(block -> tensors.addAll(tensorsOf(block)));
        tensors.add(TensorSpec.of(FINAL_NORM, hiddenSize));
        if (!tiedHead) {
            tensors.add(TensorSpec.of(HEAD, vocabularySize, hiddenSize));
        }
        return tensors;
    }
}
