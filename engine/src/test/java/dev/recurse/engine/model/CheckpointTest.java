package dev.recurse.engine.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.SafetensorsHeader;
import dev.recurse.engine.checkpoint.TensorEntry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

class CheckpointTest {
    private static final Path QWEN2 = Fixtures.MODELS.resolve("qwen2");
    private static final Path WEIGHTS = QWEN2.resolve("model.safetensors");

    @TempDir
    Path folder;

    private Path edited(Path file, String changes) throws IOException {
        ObjectNode json = (ObjectNode) JsonMapper.shared().readTree(file);
        json.setAll((ObjectNode) JsonMapper.shared().readTree(changes.replace('\'', '"')));
        Files.writeString(folder.resolve(file.getFileName()), json.toString());
        return folder;
    }

    @Test
    void sizesComeFromTheConfiguration() {
        ModelConfig config = ModelConfig.read(QWEN2);

        assertThat(config.contextLength()).isEqualTo(8192);
        assertThat(config.vocabularySize()).isEqualTo(512);
        assertThat(config.parameters())
                .isEqualTo(Fixtures.tensors(WEIGHTS).values().stream()
                        .mapToLong(values -> values.length)
                        .sum());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'model_type': 'mamba'}                       | model_type 'mamba'
            {'hidden_act': 'gelu'}                        | hidden_act 'gelu'
            {'use_sliding_window': true}                  | use_sliding_window
            {'layer_types': ['sliding_attention']}        | sliding_attention
            {'quantization_config': {'bits': 4}}          | quantization_config
            {'rope_scaling': {'type': 'yarn'}}            | rope_type 'yarn'
            {'rope_parameters': {'rope_type': 'dynamic'}} | rope_type 'dynamic'
            {'partial_rotary_factor': 0.5}                | partial_rotary_factor
            {'num_key_value_heads': 3}                    | num_key_value_heads 3
            {'hidden_size': 'wide'}                       | hidden_size
            """)
    void whatTheEngineLacksIsRefusedByName(String changes, String name) throws IOException {
        Path model = edited(QWEN2.resolve("config.json"), changes);

        assertThatThrownBy(() -> ModelConfig.read(model))
                .isInstanceOf(ModelException.class)
                .hasMessageContaining(name);
    }

    @Test
    void theOldKeysForRotaryPositionsAreRead() throws IOException {
        Path model = edited(
                QWEN2.resolve("config.json"),
                "{'rope_parameters': null, 'rope_theta': 16, 'rope_scaling': {'type': 'linear', 'factor': 2}}");

        assertThat(ModelConfig.read(model).architecture.attentionKinds().get(0).frequencies())
                .containsExactly(0.5, 0.25, 0.125, 0.0625);
    }

    @Test
    void aTensorThatIsUnknownMissingOrMisshapenIsRefusedByName() {
        ModelConfig config = ModelConfig.read(QWEN2);
        List<TensorEntry> others = SafetensorsHeader.read(WEIGHTS).stream()
                .filter(entry -> !entry.name().equals("model.norm.weight"))
                .toList();
        assertThatThrownBy(() -> config.checkTensors(others))
                .hasMessageContaining("lacks the tensor model.norm.weight");
        Map.of(
                        "unknown tensor model.extra", new TensorEntry("model.extra", "F32", List.of(32L), 0, 128),
                        "model.norm.weight in the shape [33]",
                                new TensorEntry("model.norm.weight", "F32", List.of(33L), 0, 132),
                        "model.norm.weight as I8", new TensorEntry("model.norm.weight", "I8", List.of(32L), 0, 32),
                        "bytes of model.norm.weight", new TensorEntry("model.norm.weight", "F32", List.of(32L), 0, 64))
                .forEach((reason, entry) -> assertThatThrownBy(() -> config.checkTensors(
                                Stream.concat(others.stream(), Stream.of(entry)).toList()))
                        .hasMessageContaining(reason));
    }

    @Test
    void aFileWithAnUnpaddedHeaderLoads() throws IOException {
        byte[] aligned = Files.readAllBytes(WEIGHTS);
        int header =
                (int) ByteBuffer.wrap(aligned).order(ByteOrder.LITTLE_ENDIAN).getLong();
        byte[] shifted = new byte[aligned.length + 1];
        ByteBuffer.wrap(shifted)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(header + 1L)
                .put((byte) ' ')
                .put(aligned, Long.BYTES, aligned.length - Long.BYTES);
        Files.write(folder.resolve("model.safetensors"), shifted);
        Files.copy(QWEN2.resolve("config.json"), folder.resolve("config.json"));

        int[] tokens = Fixtures.randomTokens(1, 4);
        try (LanguageModel original = Fixtures.model("qwen2");
                LanguageModel copy = LanguageModel.load(original.device(), folder)) {
            assertThat(Fixtures.logits(copy, tokens, tokens)).isEqualTo(Fixtures.logits(original, tokens, tokens));
        }
    }

    @Test
    void anAdapterOfAnotherKindOrModelIsRefusedByName() throws IOException {
        Path dora = edited(Fixtures.adapter("qwen2").resolve("adapter_config.json"), "{'use_dora': true}");
        try (LanguageModel model = Fixtures.model("qwen2")) {
            assertThatThrownBy(() -> model.loadAdapter(dora)).hasMessageContaining("use_dora");
            assertThatThrownBy(() -> model.loadAdapter(Fixtures.adapter("qwen3")))
                    .hasMessageContaining("k_proj.lora_B.weight in the shape");
        }
    }
}
