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
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The kinds of work that are timed. docs/performance.md describes each. */
public enum Benchmark {
    STEP,
    GENERATE,
    SERVE,
    KERNELS;

    /** The median of the timed repeats. {@code repeatable} is the option of a judgment, and matters only to serving. */
    public Timing time(Rig rig, Repeats repeats, boolean repeatable) throws InterruptedException {
        return Timing.median(
                switch (this) {
                    case STEP -> StepBench.time(rig, repeats);
                    case GENERATE -> repeats.of(() -> generate(rig));
                    case SERVE -> ServeBench.time(rig, repeats, repeatable);
                    case KERNELS -> KernelBench.time(rig, repeats);
                });
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }

    private static Timing generate(Rig rig) {
        // One request for each prompt, as a judge makes one for each instance.
        List<Supplier<List<Generated>>> requests = new ArrayList<>();
        Sizes sizes = rig.sizes();
        for (int prompt = 0; prompt < sizes.prompts(); prompt++) {
            int[] tokens = rig.workload().prompt();
            List<Sequence> samples = IntStream.range(prompt * sizes.samples(), (prompt + 1) * sizes.samples())
                    .mapToObj(seed ->
                            new Sequence(tokens, List.of(new Segment.Free(sizes.replyTokens(), Set.of())), 1, seed))
                    .toList();
            requests.add(() -> rig.generator().generate(rig.untrained(), samples, false, Priority.BATCH));
        }
        Mark start = rig.mark();
        double tokens = Clients.atOnce(requests).stream()
                .flatMap(List::stream)
                .mapToInt(reply -> reply.tokens().length)
                .sum();
        Mark end = rig.mark();
        return start.until(end, Map.of("generatedTokens", tokens, "tokensPerSecond", tokens / start.secondsUntil(end)));
    }
}
