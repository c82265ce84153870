package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.client.JobFollower;
import dev.recurse.standalone.client.Reports;
import dev.recurse.standalone.client.Terminal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
        name = "prepare",
        description = "Makes data sets from a data set and prints their ids, or lists such jobs.",
        subcommands = {
            PrepareSteps.Split.class,
            PrepareSteps.Sample.class,
            PrepareSteps.Responses.class,
            PrepareSteps.Panel.class,
            PrepareSteps.Hard.class,
            PrepareSteps.Verify.class
        })
final class PrepareCommand extends Verb {
    static final String PATH = "/v1/preparations";
    private static final String ROW = "%-21s  %-9s  %-9s  %15s  %s";

    @Override
    void run() {
        List<JsonNode> jobs = api().list(PATH);
        say(
                jobs.isEmpty()
                        ? "There are no preparations yet."
                        : ROW.formatted("id", "kind", "status", "progress", "name"));
        for (JsonNode job : jobs) {
            say(ROW.formatted(
                    job.path("id").asString(),
                    job.path("kind").asString(),
                    job.path("status").asString(),
                    job.path("completed") + "/" + job.path("total"),
                    job.path("name").asString()));
        }
    }

    @Command(description = "Shows a job's progress until it ends, and prints what it made.")
    void follow(@Parameters(paramLabel = "JOB") String id) throws InterruptedException {
        follow(api(), id, List.of(), terminal());
    }

    @Command(description = "Carries on with a job that failed or was cancelled, and follows it.")
    void resume(
            @Parameters(paramLabel = "JOB") String id,
            @Option(
                            names = "--max-failures",
                            paramLabel = "N",
                            description = "How many model calls may fail and be left out.")
                    @Nullable
                    Integer maxFailures)
            throws InterruptedException {
        api().post(pathOf(id) + "/resume" + (maxFailures == null ? "" : "?maxFailures=" + maxFailures), Map.of());
        follow(id);
    }

    @Command(description = "Stops a job. It keeps the answers that it has.")
    void cancel(@Parameters(paramLabel = "JOB") String id) {
        api().post(pathOf(id) + "/cancel", Map.of());
        say("Cancelled " + id + ".");
    }

    /** Prints the ids on one line, for a shell to read, with these parts first. */
    static void follow(Api api, String id, List<String> order, Terminal terminal) throws InterruptedException {
        JsonNode job = JobFollower.follow(api, pathOf(id), id, terminal);
        Set<String> parts = new LinkedHashSet<>(order);
        parts.addAll(job.path("outputs").propertyNames());
        List<String> ids = new ArrayList<>();
        for (String part : parts) {
            String dataset = job.path("outputs").path(part).asString();
            terminal.note("%s is %s: %s".formatted(part, dataset, Reports.dataset(DatasetArguments.get(dataset, api))));
            ids.add(dataset);
        }
        terminal.note(job.path("counts")
                .propertyStream()
                .map(count -> count.getKey() + " " + count.getValue())
                .collect(Collectors.joining(", ", "Counts: ", "")));
        Reports.warnings(job).forEach(terminal::note);
        terminal.say(String.join(" ", ids));
    }

    private static String pathOf(String id) {
        return PATH + "/" + Api.escape(id);
    }
}
