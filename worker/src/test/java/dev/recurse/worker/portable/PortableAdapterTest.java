package dev.recurse.worker.portable;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.core.weights.BaseModel;
import dev.recurse.engine.checkpoint.PeftConfig;
import dev.recurse.platform.json.Json;
import dev.recurse.worker.TinyModels;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

class PortableAdapterTest {

    private static final Path ADAPTER = TinyModels.FOLDER.resolve("qwen3/adapter");

    private final Set<String> textOnly = StoredTensor.in(TinyModels.FOLDER.resolve("qwen3/model.safetensors"))
            .keySet();

    @Test
    void takesTheNamesOfAMultimodalCheckpointAndLeavesItsOtherPartsAlone(@TempDir Path folder) throws IOException {
        PortableAdapter adapter = new PortableAdapter(
                ADAPTER,
                new CheckpointNames(textOnly.stream()
                        .flatMap(name -> Stream.of("model.language_model.", "model.vision_tower.", "mtp.")
                                .map(prefix -> name.replace("model.", prefix)))
                        .toList()));
        Path file = folder.resolve("renamed");
        try (OutputStream out = Files.newOutputStream(file)) {
            adapter.writeWeights(out);
        }

        Map<String, StoredTensor> before = StoredTensor.in(ADAPTER.resolve(PeftConfig.WEIGHTS));
        Map<String, StoredTensor> after = StoredTensor.in(file);
        assertThat(after).hasSameSizeAs(before);
        for (String name : before.keySet()) {
            assertThat(after.get(name.replace(".layers.", ".language_model.layers."))
                            .rows())
                    .isDeepEqualTo(before.get(name).rows());
        }
        JsonNode config = Json.read(adapter.config(new BaseModel("org/model", "c0ffee")), JsonNode.class);
        assertThat(config.get("revision").asString()).isEqualTo("c0ffee");
        assertThat(config.get("target_modules").valueStream().map(JsonNode::asString))
                .hasSize(before.size() / 2)
                .allMatch(module -> module.startsWith("model.language_model.layers."));
    }

    @Test
    void refusesAModuleThatTheModelLacks() {
        CheckpointNames fewer = new CheckpointNames(
                textOnly.stream().filter(name -> !name.contains("2.mlp.up")).toList());

        assertThatThrownBy(() -> new PortableAdapter(ADAPTER, fewer)).hasMessageContaining("layers.2.mlp.up_proj");
    }

    @Test
    void readsHalfPrecision() {
        assertThat(Stream.of(0x3c00, 0xc100, 0x7bff, 0x0400, 0x0001, 0xfc00)
                        .map(bits -> StoredTensor.fromHalf(bits.shortValue())))
                .containsExactly(1f, -2.5f, 65504f, 0x1p-14f, 0x1p-24f, Float.NEGATIVE_INFINITY);
    }
}
