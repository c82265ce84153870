package dev.recurse.learner.objective;

import dev.recurse.core.prompt.Format;
import dev.recurse.core.run.RunConfig;
import dev.recurse.core.warmstart.Lesson;
import dev.recurse.engine.train.ScoredSequence;
import dev.recurse.engine.train.Update;
import dev.recurse.learner.policy.Passes;
import dev.recurse.learner.policy.Policy;
import dev.recurse.worker.text.ModelText;
import dev.recurse.worker.text.Tokens;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** An optimizer update that makes given replies more likely. */
final class Supervised {
    /** A reply, and the weight of each of its scored tokens' cross-entropy. */
    record Example(ScoredSequence sequence, double weight) {}

    /** An update, and the loss before it. */
    record Outcome(Update update, double loss) {}

    private Supervised() {}

    static Outcome update(Policy policy, List<List<Example>> instances, RunConfig config, double learningRate) {
        double loss = 0;
        for (List<Example> pass : Passes.of(instances, Example::sequence, config.microBatchTokens())) {
            List<float[]> found =
                    policy.accumulate(pass.stream().map(Example::sequence).toList(), 1, (i, logProbs) -> {
                        double[] gradient = new double[logProbs.length];
                        Arrays.fill(gradient, -pass.get(i).weight());
                        return gradient;
                    });
            for (int i = 0; i < pass.size(); i++) {
                for (float logProb : found.get(i)) {
                    loss -= pass.get(i).weight() * logProb;
                }
            }
        }
        return new Outcome(policy.update(learningRate, config.adamBeta2()), loss);
    }

    /** A guided model is taught only its choices. A free one must also learn the text around them, and to stop. */
    static ScoredSequence taught(Lesson lesson, ModelText text, Format format) {
        int[] prompt = text.tokenizer().prompt(lesson.prompt(), false);
        ScoredSequence guided = text.layout(lesson.script()).following(prompt, lesson.options());
        return format == Format.GUIDED
                ? guided
                : freelyWritten(prompt, guided.reply(), text.tokenizer().endOfTurn());
    }

    /** A reply in which the model wrote every token, and then ended its turn. */
    static ScoredSequence freelyWritten(int[] prompt, int[] reply, int endOfTurn) {
        return new ScoredSequence(
                prompt,
                Tokens.concat(reply, new int[] {endOfTurn}),
                IntStream.rangeClosed(0, reply.length)
                        .mapToObj(at -> new ScoredSequence.Target(at, new int[0]))
                        .toList());
    }
}
