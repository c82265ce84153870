package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.client.Reports;
import dev.recurse.standalone.client.RunFollower;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(name = "runs", description = "Lists runs, or shows, follows, pauses, resumes or cancels one.")
final class RunsCommand extends Verb {
    @Override
    void run() {
        list();
    }

    @Command(description = "Lists all runs.")
    void list() {
        List<JsonNode> runs = api().list("/v1/runs");
        say(runs.isEmpty() ? "There are no runs yet." : Reports.RUN_HEADING);
        runs.forEach(run -> say(Reports.run(run)));
    }

    @Command(description = "Shows a run's PAV by step and its outcome.")
    void show(@Parameters(paramLabel = "RUN") String id) {
        Api api = api();
        JsonNode run = api.get(Api.runPath(id));
        List<JsonNode> checkpoints = RunFollower.validated(api, id);
        if (!checkpoints.isEmpty()) {
            say(Reports.CHECKPOINT_HEADING);
        }
        for (JsonNode checkpoint : checkpoints) {
            say(Reports.checkpoint(checkpoint) + (checkpoint.path("selected").asBoolean(false) ? "  *" : ""));
        }
        Reports.outcome(run).forEach(this::say);
    }

    @Command(description = "Shows a run's progress until it ends.")
    void follow(@Parameters(paramLabel = "RUN") String id) throws InterruptedException {
        RunFollower.follow(api(), id, terminal());
    }

    @Command(description = "Pauses a run.")
    void pause(@Parameters(paramLabel = "RUN") String id) {
        ask(id, "pause");
    }

    @Command(description = "Resumes a paused or a failed run.")
    void resume(@Parameters(paramLabel = "RUN") String id) {
        ask(id, "resume");
    }

    @Command(description = "Ends a run for good. Its checkpoints stay.")
    void cancel(@Parameters(paramLabel = "RUN") String id) {
        ask(id, "cancel");
    }

    private void ask(String id, String action) {
        JsonNode run = api().post(Api.runPath(id) + "/" + action, Map.of());
        say("Asked run " + id + " to " + action + ". Its status is now "
                + run.path("status").asString("") + ".");
    }
}
