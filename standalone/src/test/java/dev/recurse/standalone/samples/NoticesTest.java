package dev.recurse.standalone.samples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.platform.json.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class NoticesTest {
    private static final Path SAMPLES = Path.of(System.getProperty("recurse.root"), "samples");
    private static final List<String> SETS = List.of("warm-start", "train", "validation", "test");

    @Test
    void areWhatTheProgramWrites(@TempDir Path folder) throws Exception {
        Process program = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        SAMPLES.resolve("MakeNotices.java").toString(),
                        folder.toString())
                .redirectErrorStream(true)
                .start();
        String output = new String(program.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(program.waitFor()).as(output).isZero();
        for (String set : SETS) {
            assertThat(file(SAMPLES, set)).hasSameBinaryContentAs(file(folder, set));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"warm-start", "validation", "test"})
    void sayYesExactlyWhenTheResponseStatesTheFact(String set) throws IOException {
        List<Boolean> labels = new ArrayList<>();
        for (JsonNode instance : read(set)) {
            for (JsonNode criterion : instance.get("rubric")) {
                String fact = criterion.get("criterion").asString().replaceAll("^The summary says: |\\.$", "");
                boolean label = criterion.get("label").asBoolean();
                assertThat(instance.get("response").asString().contains(fact)).isEqualTo(label);
                labels.add(label);
            }
        }
        assertThat((double) Collections.frequency(labels, true) / labels.size()).isBetween(0.42, 0.58);
    }

    @Test
    void shareNoResponseAndKeepLabelsOutOfTheTrainingSet() throws IOException {
        List<String> responses = new ArrayList<>();
        for (String set : SETS) {
            read(set).forEach(instance -> responses.add(instance.get("response").asString()));
        }
        assertThat(responses).hasSize(740).doesNotHaveDuplicates();
        assertThat(file(SAMPLES, "train")).content().doesNotContain("label");
    }

    private static List<JsonNode> read(String set) throws IOException {
        return Files.readAllLines(file(SAMPLES, set)).stream()
                .map(line -> Json.read(line, JsonNode.class))
                .toList();
    }

    private static Path file(Path folder, String set) {
        return folder.resolve("notices-" + set + ".jsonl");
    }
}
