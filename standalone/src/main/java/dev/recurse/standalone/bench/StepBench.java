package dev.recurse.standalone.bench;

import static java.util.Map.entry;

import dev.recurse.standalone.client.Api;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** Steps of a real run, each from its first task to the next step's, so that its commit and its sync count too. */
final class StepBench {
    private StepBench() {}

    static List<Timing> time(Rig rig, Repeats repeats) throws InterruptedException {
        // The last step only marks the end of the one before it.
        int steps = repeats.all() + 1;
        Sizes sizes = rig.sizes();
        rig.generator().forgetUses();
        String run = rig.startRun(
                steps * sizes.prompts(),
                Map.ofEntries(
                        // An untrained model keeps no format, so the verdict and the score are guided, after the free
                        // text.
                        entry("format", "guided"),
                        entry("reasoningTokens", sizes.replyTokens()),
                        entry("steps", steps),
                        entry("evalEvery", steps),
                        entry("batchSize", sizes.prompts()),
                        entry("rollouts", sizes.samples()),
                        entry("microBatchTokens", sizes.microBatchTokens()),
                        entry("gradientCheckpointing", false)));
        rig.await(run, now -> rig.generator().firstUses().size() >= steps);
        rig.stop(run);
        List<Mark> marks = rig.generator().firstUses();
        List<JsonNode> reported = rig.api().list(Api.runPath(run) + "/steps");
        return IntStream.range(repeats.untimed(), repeats.all())
                .mapToObj(step -> timing(marks.get(step), marks.get(step + 1), reported.get(step)))
                .toList();
    }

    private static Timing timing(Mark start, Mark end, JsonNode step) {
        double seconds = start.secondsUntil(end);
        double idle = seconds - (end.busyNanos() - start.busyNanos()) / 1e9;
        Map<String, Double> parts = new HashMap<>();
        for (String field : List.of(
                "samplingSeconds",
                "learningSeconds",
                "syncSeconds",
                "tokensPerSecond",
                "validRate",
                "gradientGroupRate",
                "logProbGap")) {
            parts.put(field, step.path(field).asDouble(0));
        }
        parts.put("idleSeconds", idle);
        double moving = (end.movingNanos() - start.movingNanos()) / 1e9;
        parts.put("weightMovingSeconds", moving);
        parts.put("platformShare", (idle + moving) / seconds);
        return start.until(end, parts);
    }
}
