package dev.recurse.engine.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.SafetensorsHeader;
import dev.recurse.engine.checkpoint.TensorEntry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** What the multimodal families' checkpoints may hold. */
class FamilyConfigTest {
    @TempDir
    Path folder;

    private static ObjectNode json(String text) {
        return (ObjectNode) JsonMapper.shared().readTree(text.replace('\'', '"'));
    }

    private static ObjectNode config(String family) {
        return (ObjectNode) JsonMapper.shared().readTree(Fixtures.MODELS.resolve(family + "/config.json"));
    }

    private static Path weights(String family) {
        return Fixtures.MODELS.resolve(family + "/model.safetensors");
    }

    private ModelConfig read(ObjectNode config) throws IOException {
        Files.writeString(folder.resolve("config.json"), config.toString());
        return ModelConfig.read(folder);
    }

    private ModelConfig edited(String family, String changes) throws IOException {
        ObjectNode config = config(family);
        config.withObjectProperty("text_config").setAll(json(changes));
        return read(config);
    }

    /** The counts are those of transformers' text models of these sizes. Gemma's leaves out its 42 layer scalars. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            qwen3_5 | 32 | 4096 | 12288 | 16 | 248320 | {}                             | 8953803264  | 32 | 50
            qwen3_5 | 64 | 5120 | 17408 | 24 | 248320 | {'linear_num_value_heads': 48} | 26895998464 | 64 | 149
            gemma4  | 42 | 2560 | 10240 | 8  | 262144 | {'num_key_value_heads': 2, 'num_kv_shared_layers': 18} \
            | 7463013376 | 56 | 0
            """)
    void thePapersModelsHaveTheirSizes(
            String family,
            int layers,
            int hidden,
            int inner,
            int heads,
            int vocabulary,
            String more,
            long parameters,
            int kibPerToken,
            int mibPerSequence)
            throws IOException {
        ObjectNode text = json(more)
                .put("num_hidden_layers", layers)
                .put("hidden_size", hidden)
                .put("intermediate_size", inner)
                .put("num_attention_heads", heads)
                .put("vocab_size", vocabulary);
        ModelConfig config = read(json("{}").put("model_type", family).set("text_config", text));

        assertThat(config.parameters() - config.constants().size()).isEqualTo(parameters);
        assertThat(config.kvValuesPerToken() * Short.BYTES / 1024).isEqualTo(kibPerToken);
        assertThat(config.stateBytesPerSequence() >> 20).isEqualTo(mibPerSequence);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            qwen3_5 | {'layer_types': ['linear_attention']}                    | 1 layer_types for 5 layers
            qwen3_5 | {'layer_types': ['sliding_attention']}                   | sliding_attention
            qwen3_5 | {'layer_types': null, 'full_attention_interval': 9}      | no full_attention
            qwen3_5 | {'linear_num_value_heads': 3}                            | linear_num_value_heads 3
            qwen3_5 | {'linear_conv_kernel_dim': 1}                            | linear_conv_kernel_dim 1
            qwen3_5 | {'rope_parameters': {'rope_type': 'yarn'}}               | rope_type 'yarn'
            qwen3_5 | {'rope_parameters': {'partial_rotary_factor': 0.2}}      | partial_rotary_factor
            gemma4  | {'enable_moe_block': true}                               | enable_moe_block
            gemma4  | {'attention_k_eq_v': true}                               | attention_k_eq_v
            gemma4  | {'use_bidirectional_attention': 'all'}                   | use_bidirectional_attention
            gemma4  | {'hidden_size_per_layer_input': 0}                       | hidden_size_per_layer_input
            gemma4  | {'vocab_size_per_layer_input': 500}                      | vocab_size_per_layer_input
            gemma4  | {'num_kv_shared_layers': 6}                              | no full_attention layer with keys
            gemma4  | {'per_layer_config': {'01': {'head_dim': 16}}}           | full_attention layers differ
            gemma4  | {'per_layer_config': {'02': {'sliding_window': 8}}}      | sliding_window
            gemma4  | {'rope_parameters': {'full_attention': {'rope_type': 'yarn'}}} | rope_type 'yarn'
            """)
    void whatTheEngineLacksIsRefusedByName(String family, String changes, String name) {
        assertThatThrownBy(() -> edited(family, changes))
                .isInstanceOf(ModelException.class)
                .hasMessageContaining(name);
    }

    @Test
    void gemmasWiderHeadsMayBeGivenInEitherSpelling() throws IOException {
        assertThat(edited("gemma4", "{'per_layer_config': null, 'global_head_dim': 16}")
                        .tensors())
                .isEqualTo(read(config("gemma4")).tensors());
    }

    @ParameterizedTest
    @CsvSource({
        "qwen3_5,mtp.fc.weight,model.language_model.layers.0.self_attn.k_proj.weight",
        "gemma4,model.audio_tower.output_proj.bias,model.visual.pos_embed.weight",
        "gemma4,model.language_model.layers.4.self_attn.v_proj.weight,model.language_model.layers.4.router.scale"
    })
    void onlyTensorsThatAreKnownToBeUnusedArePassedOver(String family, String unused, String unknown)
            throws IOException {
        ModelConfig config = read(config(family));
        List<TensorEntry> entries = new ArrayList<>(SafetensorsHeader.read(weights(family)));
        entries.add(new TensorEntry(unused, "F32", List.of(1L), 0, 4));
        config.checkTensors(entries);

        entries.add(new TensorEntry(unknown, "F32", List.of(1L), 0, 4));
        assertThatThrownBy(() -> config.checkTensors(entries)).hasMessageContaining("unknown tensor " + unknown);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qwen3_5", "gemma4"})
    void aTextModelThatKeptItsMultimodalNamesLoads(String family) throws IOException {
        ModelConfig text = read(config(family).withObjectProperty("text_config"));
        int[] tokens = Fixtures.randomTokens(1, 4);
        try (LanguageModel whole = Fixtures.model(family);
                LanguageModel alone =
                        LanguageModel.load(whole.device(), Checkpoint.of(text, List.of(weights(family))))) {
            assertThat(text.embedding).isEqualTo("model.embed_tokens.weight");
            assertThat(Fixtures.logits(alone, tokens, tokens)).isEqualTo(Fixtures.logits(whole, tokens, tokens));
        }
    }
}
