package dev.recurse.standalone.bench;

import dev.recurse.engine.generate.Generated;
import dev.recurse.engine.generate.Segment;
import dev.recurse.engine.generate.Sequence;
import dev.recurse.worker.device.Priority;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The kinds of work that are timed. docs/performance.md describes each. */
public enum Benchmark {
    STEP,
    GENERATE,
    SERVE,
    KERNELS;

    /** The median of warm repeats. {@code repeatable} is the option of a judgment, and matters only to serving. */
    public Timing time(Rig rig, int repeats, boolean repeatable) throws InterruptedException {
        return Timing.median(
                switch (this) {
                    case STEP -> StepBench.time(rig, repeats);
                    case GENERATE -> Timing.warm(repeats, () -> generate(rig));
                    case SERVE -> ServeBench.time(rig, repeats, repeatable);
                    case KERNELS -> KernelBench.time(rig, repeats);
                });
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }

    private static Timing generate(Rig rig) {
        List<Sequence> sequences = new ArrayList<>();
        for (int prompt = 0; prompt < rig.sizes().prompts(); prompt++) {
            int[] tokens = rig.workload().prompt();
            for (int sample = 0; sample < rig.sizes().samples(); sample++) {
                sequences.add(new Sequence(
                        tokens, List.of(new Segment.Free(rig.sizes().replyTokens(), Set.of())), 1, sequences.size()));
            }
        }
        List<Generated> replies = new ArrayList<>();
        double seconds = Timing.secondsOf(
                () -> replies.addAll(rig.generator().generate(rig.untrained(), sequences, false, Priority.BATCH)));
        double tokens =
                replies.stream().mapToInt(reply -> reply.tokens().length).sum();
        return new Timing(seconds, Map.of("generatedTokens", tokens, "tokensPerSecond", tokens / seconds));
    }
}
