package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.JsonFile;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** llama, qwen2 and qwen3, which differ in their biases and in Qwen3's norms on the heads. */
final class LlamaFamily {
    private LlamaFamily() {}

    static Architecture wire(String family, JsonFile config, Architecture.Frame frame) {
        config.oneOf("hidden_act", "silu", "silu");
        config.refuseIfSet("use_sliding_window");
        config.eachOneOf("layer_types", Architecture.FULL_ATTENTION);
        int hidden = frame.hiddenSize();
        int queryHeads = config.count("num_attention_heads");
        var heads = new Attention.Heads(
                queryHeads,
                config.count("num_key_value_heads", queryHeads),
                config.count("head_dim", family.equals("qwen3") ? 128 : hidden / queryHeads));
        var kind = AttentionKind.full(heads, Rotary.frequencies(config, heads.size()), frame.layers());

        Set<Attention.Feature> features = EnumSet.noneOf(Attention.Feature.class);
        if (family.equals("qwen2")) {
            features.add(Attention.Feature.INPUT_BIAS);
        } else if (config.isSet("attention_bias")) {
            features.addAll(List.of(Attention.Feature.INPUT_BIAS, Attention.Feature.OUTPUT_BIAS));
        }
        if (family.equals("qwen3")) {
            features.add(Attention.Feature.HEAD_NORMS);
        }
        boolean mlpBias = family.equals("llama") && config.isSet("mlp_bias");
        List<BlockSpec> blocks = new ArrayList<>();
        for (int layer = 0; layer < frame.layers(); layer++) {
            String prefix = frame.layer(layer);
            var attention = new Attention.Spec(prefix, layer, hidden, kind, features);
            var mlp = new GatedMlp.Spec(prefix, hidden, config.count("intermediate_size"), mlpBias, false);
            blocks.add(new Residual.Spec(prefix + "input_layernorm.weight", hidden, attention));
            blocks.add(new Residual.Spec(prefix + "post_attention_layernorm.weight", hidden, mlp));
        }
        return new Architecture(blocks, List.of(kind), null, name -> false, name -> false, LogitCap.NONE);
    }
}
