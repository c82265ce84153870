package dev.recurse.standalone.product;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.worker.TinyModels;
import dev.recurse.worker.vllm.StandInVllm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whole runs with a stand-in for vLLM as the back end. {@code .ci/vllm} runs this, and {@code mvn verify} does not. */
class VllmRuns {

    private static TinyModels tiny;
    private static StandInVllm vllm;
    private static Installation installation;
    private static Program server;
    private static Scenario scenario;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        tiny = new TinyModels(folder.resolve("stand-in"));
        vllm = new StandInVllm(tiny, Scenario.MODEL, tiny.source.pin(Scenario.MODEL));
        installation = new Installation(folder);
        Files.writeString(
                installation.home.resolve("recurse.yml"),
                """
                recurse.device: {dtype: float32, threads: 1}
                recurse.vllm: {models: '%s', context: %d, url: '%s', api-key: %s, adapter-folder: '%s'}
                """.formatted(
                        Scenario.MODEL, StandInVllm.CONTEXT, vllm.url(), StandInVllm.KEY, folder.resolve("adapters")),
                StandardOpenOption.APPEND);
        server = installation.up();
        scenario = installation.scenario();
    }

    @AfterAll
    static void stop() throws IOException {
        if (server != null) {
            server.close();
        }
        vllm.close();
        tiny.close();
        Files.delete(installation.folder.resolve("recurse.jar"));
    }

    @Test
    void aRunGoesOnFromTheRightWeightsWhenTheServerRestartsAndThenReverts() {
        int before = vllm.loads.size();
        Deque<Runnable> mishaps = new ConcurrentLinkedDeque<>(List.of(vllm::restart, vllm::revert));
        Map<String, AtomicInteger> requests = new ConcurrentHashMap<>();
        // Once for each of the first two trained versions, when it is past its probes.
        vllm.before = request -> {
            String model = request.get("model").asString();
            if (vllm.loads.indexOf(model) > before
                    && request.at("/logprob_token_ids").size() == 2
                    && requests.computeIfAbsent(model, unused -> new AtomicInteger())
                                    .incrementAndGet()
                            == 2) {
                Optional.ofNullable(mishaps.poll()).ifPresent(Runnable::run);
            }
        };

        String run = scenario.start(Map.of("steps", 3, "learningRate", 0.01, "temperature", 0.8));

        assertThat(scenario.weights(run)).doesNotHaveDuplicates();
        assertThat(mishaps).isEmpty();
        assertThat(scenario.run(run).at("/config/importanceCap").asDouble()).isEqualTo(2);
        assertThat(scenario.list(run, "steps"))
                .hasSize(3)
                .allSatisfy(
                        step -> assertThat(step.get("logProbGap").asDouble()).isLessThan(1e-4));
        assertThat(installation.home.log()).content().contains("vLLM has lost").doesNotContain("trained without vLLM");
        scenario.judge(scenario.register("served", run, 3));
    }

    @Test
    void aRunFailsWithTheCauseWhenTheServerIgnoresItsAdapters() {
        vllm.fault = StandInVllm.Fault.IGNORES_ADAPTERS;
        try {
            assertThat(scenario.await(scenario.start(Map.of()), "failed")
                            .get("error")
                            .toString())
                    .contains("failed the probe", "does not apply it");
        } finally {
            vllm.fault = StandInVllm.Fault.NONE;
        }
    }

    @Test
    void aRunThatTheServerCannotServeIsRefused() {
        assertThatThrownBy(() -> scenario.start(Map.of("preset", "paper"))).hasMessageContaining("full fine-tuning");
        assertThatThrownBy(() -> scenario.start(
                        Map.of("model", Scenario.MODELS.resolve("llama").toString())))
                .hasMessageContaining("recurse.vllm.models");
    }
}
