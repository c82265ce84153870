package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Reports;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "register",
        description = "Makes a judge version from a run, a model or an endpoint, and prints it as NAME@N.")
final class RegisterCommand extends Verb {
    @Parameters(paramLabel = "NAME", description = "The judge named default answers requests that name none.")
    String name = "";

    @Option(names = "--run", paramLabel = "RUN", description = "The run to take a checkpoint from.")
    @Nullable
    String run;

    @Option(names = "--step", paramLabel = "N", description = "The checkpoint. The default is the selected one.")
    @Nullable
    Integer step;

    @Option(names = "--model", paramLabel = "NAME", description = "An untrained model, in place of a run.")
    @Nullable
    String model;

    @Option(names = "--preset", paramLabel = "NAME", description = "That model's prompts and format.")
    @Nullable
    String preset;

    @Option(
            names = "--endpoint",
            paramLabel = "NAME",
            description = "An endpoint of the server's settings, in place of a run.")
    @Nullable
    String endpoint;

    @Override
    void run() {
        Map<String, @Nullable Object> request = new HashMap<>();
        request.put("name", name);
        request.put("run", run);
        request.put("step", step);
        request.put("model", model == null ? null : RunOptions.model(model));
        request.put("preset", preset);
        request.put("endpoint", endpoint);
        request.values().removeIf(Objects::isNull);
        say(Reports.version(api().post("/v1/judges", request)));
    }
}
