package dev.recurse.engine.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.recurse.engine.device.Compilers;
import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.WeightLayout;
import dev.recurse.engine.generate.Batcher;
import dev.recurse.engine.generate.Generated;
import dev.recurse.engine.generate.GenerationRequest;
import dev.recurse.engine.generate.KvMemory;
import dev.recurse.engine.generate.Segment;
import dev.recurse.engine.generate.Sequence;
import dev.recurse.engine.model.Fixtures;
import dev.recurse.engine.model.LanguageModel;
import dev.recurse.engine.model.ModelConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The fused kernels against plain libtorch in float32. No size of this model fills a vector, a word or a panel, its MLP
 * is deeper than a product's block, and three threads share its two key heads.
 */
@EnabledIf(value = Compilers.PRESENT, disabledReason = Compilers.ABSENT)
class FusedTwinsTest {
    private static final int[] TEXT = Fixtures.randomTokens(1, 300);
    private static final String CONFIG = """
            {"model_type": "qwen2", "hidden_size": 75, "intermediate_size": 1601, "num_hidden_layers": 2,
             "num_attention_heads": 10, "num_key_value_heads": 2, "head_dim": 42, "vocab_size": 1001,
             "max_position_embeddings": 1024, "rms_norm_eps": 1e-6, "tie_word_embeddings": true}
            """;
    private static final Kernel SHAPED = new Kernel("""
            def shaped(values: Tensor, shape: List[int], dtype: int) -> Tensor:
              return torch.to(torch.to(values, 15), dtype).view(shape)
            """);

    private static ModelConfig config;
    private static Path adapter;
    private static Learned expected;

    record Build(String compiler, String dtype, WeightLayout layout) {
        ComputeDevice device() {
            assumeTrue(isExact() || Compilers.cpuRunsBfloat16(), "bfloat16 needs AVX-512 BF16");
            return ComputeDevice.open("cpu", dtype, 3, compiler).with(layout);
        }

        boolean isExact() {
            return dtype.equals("float32");
        }
    }

    record Learned(List<float[]> logProbs, Map<String, float[]> gradient) {}

    /** Haswell's vectors are narrower, and oneDNN's products are what a processor with AMX takes. */
    static Stream<Build> builds() {
        return Stream.of(
                new Build("cc", "float32", WeightLayout.PANELS),
                new Build("cc -march=haswell", "float32", WeightLayout.PANELS),
                new Build("cc", "float32", WeightLayout.ONEDNN),
                new Build("cc", "bfloat16", WeightLayout.PANELS),
                new Build("cc", "bfloat16", WeightLayout.ONEDNN));
    }

    @BeforeAll
    static void learnWithTheTwins(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("config.json"), CONFIG);
        config = ModelConfig.read(folder);
        adapter = Files.createDirectory(folder.resolve("adapter"));
        try (LanguageModel model = model(twins(), 0);
                Trainer trainer = Trainer.fresh(model, new LoraSettings(3, 6), 1, new TrainerSettings(1024, false))) {
            // A new adapter's second factor is zero, and so would be the first one's gradient.
            trainer.accumulate(batch(), 1, Fixtures::crossEntropy);
            trainer.update(new AdamW(2e-2, 0.9, 0.99, 1e-8, 0, 1));
            trainer.saveAdapter(adapter);
        }
        expected = learn(twins());
    }

    private static ComputeDevice twins() {
        return ComputeDevice.open("cpu", "float32", 1, "none").withPlainWeights();
    }

    /** Its weights are exact in bfloat16. The damage is added to one of them. */
    private static LanguageModel model(ComputeDevice device, double damage) {
        return model(device, config, "0.self_attn.k_proj.weight", damage);
    }

    private static LanguageModel model(ComputeDevice device, ModelConfig config, String damaged, double damage) {
        return LanguageModel.build(List.of(device), config, (scope, name, dtype) -> {
            long[] shape = config.tensors().stream()
                    .filter(tensor -> tensor.name().equals(name))
                    .findAny()
                    .orElseThrow()
                    .dimensions();
            double middle = name.contains("norm") ? 1 : 0;
            double reach = 2 / Math.sqrt((double) shape[shape.length - 1]);
            double[] values = new SplittableRandom(name.hashCode())
                    .doubles(Arrays.stream(shape).reduce(1, Math::multiplyExact), middle - reach, middle + reach)
                    .toArray();
            values[0] += name.contains(damaged) ? damage : 0;
            return scope.call(SHAPED, scope.floats(values), shape, dtype.code());
        });
    }

    /** A tree that forks at its root, within a block of keys and at a block's edge, with rows for several blocks. */
    private static List<ScoredSequence> batch() {
        return IntStream.of(0, 5, 32, 33, 33, 150, 300)
                .mapToObj(shared -> {
                    int[] reply = Fixtures.randomTokens(shared, 9 + shared % 40);
                    List<ScoredSequence.Target> targets =
                            new ArrayList<>(Fixtures.scored(TEXT, reply).targets());
                    targets.set(0, new ScoredSequence.Target(0, new int[] {0, reply[0], 1000}));
                    return new ScoredSequence(Fixtures.concat(Arrays.copyOf(TEXT, shared), 2), reply, targets);
                })
                .toList();
    }

    private static Learned learn(ComputeDevice device) {
        try (LanguageModel model = model(device, 0);
                Trainer trainer = Trainer.load(model, adapter, new TrainerSettings(1024, false))) {
            return new Learned(trainer.accumulate(batch(), 0.7, Fixtures::crossEntropy), trainer.gradient());
        }
    }

    @ParameterizedTest
    @MethodSource("builds")
    void logProbabilitiesAndGradients(Build build) {
        Learned learned = learn(build.device());

        for (int i = 0; i < expected.logProbs().size(); i++) {
            assertThat(learned.logProbs().get(i))
                    .containsExactly(expected.logProbs().get(i), within(build.isExact() ? 1e-4f : 0.1f));
        }
        expected.gradient().forEach((name, values) -> {
            float[] own = learned.gradient().get(name);
            double error = IntStream.range(0, own.length)
                    .mapToDouble(i -> Math.pow(own[i] - values[i], 2))
                    .sum();
            double size = IntStream.range(0, own.length)
                    .mapToDouble(i -> Math.pow(values[i], 2))
                    .sum();
            assertThat(Math.sqrt(error / size)).as(name).isLessThan(build.isExact() ? 1e-4 : 0.05);
        });
        assertThat(learn(build.device()).gradient()).usingRecursiveComparison().isEqualTo(learned.gradient());
    }

    private static List<Sequence> sequences(int seed) {
        List<Segment> script = List.of(
                new Segment.Free(7, Set.of()),
                new Segment.Choice(List.of(new int[] {10 + seed}, new int[] {1000})),
                new Segment.Free(2, Set.of()));
        return IntStream.range(0, 6)
                .mapToObj(i -> new Sequence(
                        Fixtures.concat(Arrays.copyOf(TEXT, 20 + 90 * seed), Fixtures.randomTokens(i / 2, 100)),
                        script,
                        i % 3 * 0.6,
                        i))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("builds")
    void drawsHaveTheProbabilitiesThatTheTwinsGive(Build build) {
        List<Sequence> sequences = sequences(1);
        try (LanguageModel model = model(build.device(), 0);
                LanguageModel plain = model(twins(), 0)) {
            List<Generated> replies = Fixtures.generate(model, null, sequences);
            List<Generated> plainReplies = Fixtures.generate(plain, null, sequences);

            Scoring scoring = new Scoring(plain, null, new TrainerSettings(1, false));
            for (int i = 0; i < replies.size(); i++) {
                double temperature = sequences.get(i).temperature();
                var scored = List.of(Fixtures.scored(sequences.get(i), replies.get(i)));
                assertThat(Fixtures.logProbs(replies.get(i)))
                        .containsExactly(
                                scoring.logProbs(scored, temperature == 0 ? 1 : temperature)
                                        .get(0),
                                within(build.isExact() ? 1e-4f : 0.1f));
                if (build.isExact()) {
                    assertThat(replies.get(i).tokens())
                            .isEqualTo(plainReplies.get(i).tokens());
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("builds")
    void isolatedRequestsKeepTheirBitsAndWithFusedProductsSharePasses(Build build) {
        List<GenerationRequest> requests = IntStream.range(0, 4)
                .mapToObj(seed -> new GenerationRequest(sequences(seed), Set.of(), true))
                .toList();
        try (LanguageModel model = model(build.device(), 0);
                var tuned = model.loadAdapter(adapter);
                KvMemory memory = new KvMemory(1 << 26);
                Batcher batcher = new Batcher(model, tuned, memory)) {
            var other = batcher.submit(new GenerationRequest(sequences(2), Set.of(), false));
            var together = requests.stream().map(batcher::submit).toList();
            int passes = 0;
            for (; !batcher.idle(); passes++) {
                batcher.step();
            }
            long before = batcher.computedTokens();
            assertThat(Fixtures.finish(batcher, requests.get(1)))
                    .usingRecursiveComparison()
                    .isEqualTo(together.get(1).join());
            long cached = batcher.computedTokens() - before;
            memory.forget(model, tuned);
            Fixtures.finish(batcher, requests.get(1));

            assertThat(other).isCompleted();
            assertThat(batcher.computedTokens() - before - cached).isEqualTo(cached + 110);
            for (int i = 0; i < requests.size(); i++) {
                memory.forget(model, tuned);
                assertThat(together.get(i).join())
                        .usingRecursiveComparison()
                        .isEqualTo(Fixtures.finish(batcher, requests.get(i)));
            }
            // Each request draws ten times in turn.
            assertThat(passes < 10 * requests.size()).isEqualTo(build.layout() == WeightLayout.PANELS);
        }
    }

    /** Only token 0 is damaged. A later prompt parts from the one that has it within a block of keys. */
    @ParameterizedTest
    @MethodSource("builds")
    void oneRequestsNanReachesNoOtherThroughAPassOrTheCache(Build build, @TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("config.json"), CONFIG.replace("true", "false"));
        try (LanguageModel model = model(build.device(), ModelConfig.read(folder), "embed_tokens", Double.NaN);
                KvMemory memory = new KvMemory(1 << 26);
                Batcher batcher = new Batcher(model, null, memory)) {
            var damaged = batcher.submit(request(Fixtures.concat(Arrays.copyOf(TEXT, 57), 0, 0, 0, 0, 0, 0, 0, 4)));
            var beside = batcher.submit(request(Fixtures.randomTokens(2, 9)));
            Fixtures.drain(batcher);

            assertThatThrownBy(damaged::join).hasMessageContaining("not numbers");
            assertThat(beside).isCompleted();
            var later = batcher.submit(request(Fixtures.concat(Arrays.copyOf(TEXT, 57), 5)));
            Fixtures.drain(batcher);
            assertThat(later).isCompleted();
        }
    }

    private static GenerationRequest request(int[] prompt) {
        return new GenerationRequest(List.of(Fixtures.free(prompt, 1, 0, 0)), Set.of(), false);
    }

    @Test
    void aWeightThatIsNoNumberIsReportedAndNeverTrainedOn() {
        try (LanguageModel model = model(ComputeDevice.open("cpu", "auto", 1, "cc"), Double.NaN);
                Trainer trainer = Trainer.load(model, adapter, new TrainerSettings(1024, false))) {
            trainer.accumulate(batch(), 1, Fixtures::crossEntropy);

            assertThat(trainer.update(new AdamW(1e-3, 0.9, 0.99, 1e-8, 0, 1)).applied())
                    .isFalse();
            for (double temperature : new double[] {0, 1}) {
                assertThatThrownBy(
                                () -> Fixtures.generate(model, null, List.of(Fixtures.free(TEXT, 1, temperature, 0))))
                        .hasMessageContaining("not numbers");
            }
        }
    }
}
