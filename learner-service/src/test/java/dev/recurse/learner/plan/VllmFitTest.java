package dev.recurse.learner.plan;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.core.run.TestRuns;
import dev.recurse.worker.vllm.VllmSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class VllmFitTest {

    private static void check(List<String> served, Map<String, ?> fields) {
        VllmFit.check(
                TestRuns.config(fields),
                new VllmSettings(served, 4096, 32, null, null, null, 8, Duration.ofMinutes(1), 0, 0.5));
    }

    private static void refuses(String served, Map<String, ?> fields, String field, String words) {
        assertThatThrownBy(() -> check(List.of(served), fields))
                .hasFieldOrPropertyWithValue("field", field)
                .hasMessageContaining(words);
        check(List.of(), fields);
    }

    @Test
    void refusesWhatTheServersCannotLoadAndOnlyWhereTheyGenerate() {
        Map<String, ?> external = Map.of("method", "external", "checkerModel", "big");

        refuses("other", Map.of(), "model", "serves other, not tiny");
        refuses("tiny", Map.of("preset", "paper"), "preset", "full fine-tuning");
        refuses("tiny", Map.of("fullFineTuning", true), "fullFineTuning", "full fine-tuning");
        refuses("tiny", Map.of("loraRank", 33), "loraRank", "at most 32");
        refuses("tiny", external, "checkerModel", "not big");
        check(List.of("tiny", "big"), external);
        check(List.of("tiny"), Map.of("preset", "lora"));
    }
}
