package dev.recurse.engine.train;

import dev.recurse.engine.checkpoint.PeftConfig;
import dev.recurse.engine.checkpoint.TensorSpec;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import dev.recurse.engine.model.Adapter;
import dev.recurse.engine.model.Gradients;
import dev.recurse.engine.model.LanguageModel;
import dev.recurse.engine.model.LoraLayout;
import dev.recurse.engine.model.Span;
import dev.recurse.engine.model.Traced;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Trains a LoRA adapter on a model that it leaves unchanged. Within a micro-batch each distinct token of the sequences
 * is computed once, forward and backward. Equal calls give equal weights.
 */
public final class Trainer implements AutoCloseable {
    private static final Kernel ZEROS_LIKE = new Kernel("""
            def float_zeros_like(x: Tensor) -> Tensor:
              return torch.zeros_like(x, dtype=6)
            """);

    private final LanguageModel model;
    private final LoraLayout layout;
    private final TrainerSettings settings;
    private final Scope scope;
    private final Tensor weights;
    private final Gradients gradients;
    private final Optimizer optimizer;

    /** The weights as a sampler would load them. */
    private Adapter adapter;

    private Trainer(
            LanguageModel model,
            PeftConfig peft,
            TrainerSettings settings,
            BiFunction<LoraLayout, Scope, Tensor> start) {
        this.model = model;
        this.settings = settings;
        layout = new LoraLayout(model.config(), peft);
        scope = model.device().scope();
        try (Scope scratch = model.device().scope()) {
            weights = scope.adopt(start.apply(layout, scratch));
        }
        gradients = new Gradients(model.device(), layout);
        optimizer = new Optimizer(model.device(), layout);
        adapter = new Adapter(model.device(), layout, weights);
    }

    public static Trainer fresh(LanguageModel model, LoraSettings lora, long seed, TrainerSettings settings) {
        return new Trainer(
                model,
                new PeftConfig(lora.rank(), lora.alpha()),
                settings,
                (layout, scope) -> layout.initial(scope, seed));
    }

    public static Trainer load(LanguageModel model, Path peftFolder, TrainerSettings settings) {
        return new Trainer(
                model, PeftConfig.read(peftFolder), settings, (layout, scope) -> layout.readAdapter(scope, peftFolder));
    }

    /** For each sequence, the log-probability of each target. */
    public List<float[]> logProbs(List<ScoredSequence> sequences, double temperature) {
        return run(sequences, temperature, null);
    }

    /** Adds the loss's gradient to that of earlier calls, and returns what {@link #logProbs} would. */
    public List<float[]> accumulate(List<ScoredSequence> sequences, double temperature, SequenceLoss loss) {
        return run(sequences, temperature, loss);
    }

    /** Clips and applies the gradient, unless its norm is not finite, and clears it. */
    public Update update(AdamW adam) {
        Update update = optimizer.step(weights, gradients.sum(), adam);
        if (update.applied()) {
            adapter.close();
            adapter = new Adapter(model.device(), layout, weights);
        }
        return update;
    }

    /** In PEFT's format. Equal weights give equal bytes. */
    public void saveAdapter(Path folder) {
        layout.writeAdapter(model.device(), weights, folder);
    }

    public void saveOptimizer(Path file) {
        optimizer.save(file);
    }

    public void loadOptimizer(Path file) {
        optimizer.load(file);
    }

    public void resetOptimizer() {
        optimizer.reset();
    }

    /** The accumulated gradient of each matrix, by its name in PEFT. */
    Map<String, float[]> gradient() {
        return layout.tensors().stream()
                .collect(Collectors.toMap(
                        TensorSpec::name, tensor -> layout.elements(model.device(), gradients.sum(), tensor)));
    }

    private List<float[]> run(List<ScoredSequence> sequences, double temperature, @Nullable SequenceLoss loss) {
        if (!Double.isFinite(temperature) || temperature <= 0) {
            throw new IllegalArgumentException("The temperature must be positive, not " + temperature);
        }
        List<int[]> inputs = sequences.stream()
                .map(sequence -> PackedBatch.input(sequence, model.config()))
                .toList();
        List<float[]> logProbs = sequences.stream()
                .map(sequence -> new float[sequence.targets().size()])
                .toList();
        for (List<Integer> members : MicroBatches.plan(inputs, settings.microBatchTokens())) {
            PackedBatch batch =
                    new PackedBatch(members.stream().map(sequences::get).toList());
            float[][] results = members.stream().map(logProbs::get).toArray(float[][]::new);
            try (Scope pass = model.device().scope()) {
                if (loss == null) {
                    Tensor hidden = model.forward(pass, List.of(Span.whole(batch.tree())), batch.wanted(), adapter);
                    scorers(pass, batch, hidden, temperature).forEach(scorer -> scorer.score(results));
                } else {
                    Traced hidden =
                            model.trace(pass, batch.tree(), batch.wanted(), adapter, settings.gradientCheckpointing());
                    List<Scorer> scorers = scorers(pass, batch, hidden.value(), temperature);
                    scorers.forEach(scorer -> scorer.score(results));
                    backward(pass, hidden, scorers, derivatives(loss, members, logProbs));
                }
            }
        }
        if (loss != null) {
            IntStream.range(0, inputs.size())
                    .filter(index -> inputs.get(index).length == 0)
                    .forEach(index -> loss.gradient(index, logProbs.get(index)));
        }
        return logProbs;
    }

    private List<Scorer> scorers(Scope pass, PackedBatch batch, Tensor hidden, double temperature) {
        List<PackedBatch.Pick> free = new ArrayList<>();
        List<PackedBatch.Pick> choices = new ArrayList<>();
        batch.picks().forEach(pick -> (pick.allowed().length == 0 ? free : choices).add(pick));
        List<Scorer> scorers = new ArrayList<>(VocabularyScorer.slices(model, hidden, free, temperature));
        if (!choices.isEmpty()) {
            scorers.add(new ChoiceScorer(pass, model.head(), hidden, choices, temperature));
        }
        return scorers;
    }

    private static double[][] derivatives(SequenceLoss loss, List<Integer> members, List<float[]> logProbs) {
        double[][] derivatives = new double[members.size()][];
        for (int i = 0; i < derivatives.length; i++) {
            float[] own = logProbs.get(members.get(i));
            derivatives[i] = loss.gradient(members.get(i), own);
            if (derivatives[i].length != own.length) {
                throw new IllegalArgumentException(
                        "The loss gave %d derivatives for %d targets".formatted(derivatives[i].length, own.length));
            }
        }
        return derivatives;
    }

    private void backward(Scope pass, Traced hidden, List<Scorer> scorers, double[][] dLogProbs) {
        if (Arrays.stream(dLogProbs).flatMapToDouble(Arrays::stream).anyMatch(derivative -> derivative != 0)) {
            Tensor dHidden = pass.call(ZEROS_LIKE, hidden.value());
            scorers.forEach(scorer -> scorer.addGradient(dLogProbs, dHidden, gradients));
            hidden.back(pass, dHidden, gradients);
        }
    }

    @Override
    public void close() {
        adapter.close();
        optimizer.close();
        gradients.close();
        scope.close();
    }
}
