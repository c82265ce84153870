package dev.recurse.standalone.bench;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One judgment for each of 16 clients, all at once, through the gateway. */
final class ServeBench {
    private static final int CLIENTS = 16;
    private static final int CRITERIA = 4;

    private ServeBench() {}

    static List<Timing> time(Rig rig, Repeats repeats, boolean repeatable) throws InterruptedException {
        // Only a run gives a judge its own templates.
        String run =
                rig.startRun(1, Map.of("steps", 0, "maxNewTokens", rig.sizes().replyTokens()));
        rig.await(run, now -> now.get("status").asString().equals("succeeded"));
        rig.api().post("/v1/judges", Map.of("name", "default", "run", run, "step", 0));
        return repeats.of(() -> burst(rig, repeatable));
    }

    private static Timing burst(Rig rig, boolean repeatable) {
        List<Map<String, Object>> requests = Stream.<Map<String, Object>>generate(
                        () -> new HashMap<>(rig.workload().instance(CRITERIA)))
                .limit(CLIENTS)
                .toList();
        requests.forEach(request -> request.putAll(Map.of("cache", false, "repeatable", repeatable)));
        Mark start = rig.mark();
        List<JsonNode> answers = Clients.atOnce(requests.stream()
                .<Supplier<JsonNode>>map(request -> () -> rig.api().post("/v1/judgments", request))
                .toList());
        Mark end = rig.mark();
        return start.until(
                end,
                Map.of(
                        "inputTokens", total(answers, "/usage/inputTokens"),
                        "generatedTokens", total(answers, "/usage/outputTokens"),
                        "judgmentsPerSecond", CLIENTS / start.secondsUntil(end)));
    }

    private static double total(List<JsonNode> answers, String field) {
        return answers.stream()
                .mapToDouble(answer -> answer.at(field).asDouble())
                .sum();
    }
}
