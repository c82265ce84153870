package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Reports;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;

@Command(name = "judge", description = "Judges one response against a rubric.")
final class JudgeCommand extends Verb {
    @Option(
            names = "--judge",
            paramLabel = "NAME",
            description = "NAME, NAME@N or NAME@ALIAS. The default is the judge named default.")
    @Nullable
    String judge;

    @Option(names = "--prompt", paramLabel = "TEXT", description = "What the response answers.")
    @Nullable
    String prompt;

    @Option(names = "--response", paramLabel = "TEXT", required = true, description = "The text to judge.")
    String response = "";

    @Option(names = "--criterion", paramLabel = "TEXT", required = true, description = "Once for each criterion.")
    List<String> criteria = new ArrayList<>();

    @Option(names = "--json", description = "Print the API's answer as it is.")
    boolean json;

    @Override
    void run() {
        Map<String, Object> request = new HashMap<>(Map.of("response", response, "rubric", criteria));
        Optional.ofNullable(judge).ifPresent(name -> request.put("judge", name));
        Optional.ofNullable(prompt).ifPresent(text -> request.put("prompt", text));
        JsonNode judgment = api().post("/v1/judgments", request);
        (json ? List.of(judgment.toString()) : Reports.judgment(judgment)).forEach(this::say);
    }
}
