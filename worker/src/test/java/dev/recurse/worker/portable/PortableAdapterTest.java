package dev.recurse.worker.portable;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.weights.BaseModel;
import dev.recurse.platform.json.Json;
import dev.recurse.worker.TinyModels;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class PortableAdapterTest {

    @Test
    void namesItsBaseModelsCommitAndOnlyTheLanguageModelsModules() {
        PortableAdapter adapter = new PortableAdapter(TinyModels.FOLDER.resolve("gemma4/adapter"));

        JsonNode config = Json.read(adapter.config(new BaseModel("org/model", "c0ffee")), JsonNode.class);

        assertThat(config.get("revision").asString()).isEqualTo("c0ffee");
        assertThat(config.get("target_modules").valueStream().map(JsonNode::asString))
                .hasSize(StoredTensor.in(adapter.weights()).size() / 2)
                .allMatch(module -> module.startsWith("model.language_model."));
    }

    @Test
    void readsHalfPrecision() {
        assertThat(Stream.of(0x3c00, 0xc100, 0x7bff, 0x0400, 0x0001, 0xfc00)
                        .map(bits -> StoredTensor.fromHalf(bits.shortValue())))
                .containsExactly(1f, -2.5f, 65504f, 0x1p-14f, 0x1p-24f, Float.NEGATIVE_INFINITY);
    }
}
