package dev.recurse.standalone.cli;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.platform.json.Json;
import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.home.Failure;
import dev.recurse.standalone.server.Standalone;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "demo",
        description = "Trains a small judge on the sample data, registers it and judges an example.",
        footer = "%nThe options of 'recurse train' change the demo's run.",
        modelTransformer = RunOptions.Hidden.class)
final class DemoCommand extends Verb {
    @Option(names = "--report", paramLabel = "FILE", description = "Also write the figures to this file, as JSON.")
    @Nullable
    Path report;

    @Override
    void run() throws IOException, InterruptedException {
        if (report != null
                && !Files.isDirectory(requireNonNullElse(report.toAbsolutePath().getParent(), report))) {
            throw new Failure("the folder of " + report + " does not exist");
        }
        int port = setup().port();
        say(Demo.INTRODUCTION);
        Optional<String> running = setup().server();
        if (running.isPresent()) {
            terminal().note("Using the RecurSE at " + running.get());
            perform(running.get(), true);
            return;
        }
        terminal().note("Starting RecurSE in " + setup().home().folder());
        // Any port will do, since nobody else is told of this server.
        try (Standalone unused = Standalone.start(setup(), 0)) {
            perform("http://127.0.0.1:" + (port == 0 ? "PORT" : port), false);
        }
    }

    private void perform(String url, boolean staysUp) throws IOException, InterruptedException {
        Api api = api();
        Demo.Report figures = new Demo(api, terminal()).perform(RunOptions.request(spec(), api, terminal()));
        if (report != null) {
            Files.writeString(report, Json.text(figures) + "\n");
        }
        String key = setup().givenKey().isPresent()
                ? "$RECURSE_ADMIN_KEY"
                : "$(cat '" + setup().home().adminKeyFile() + "')";
        say("\nTo go on:");
        if (!staysUp) {
            say("  ./recurse up    # serves " + url + "; the admin key is " + UpCommand.keyPlace(setup()));
        }
        say("  Open %s/#/runs/%s    # this run in the console; sign in with the admin key"
                .formatted(url, figures.run().path("id").asString()));
        say("""
                  curl %s/v1/judgments -H "Authorization: Bearer %s" \\
                    -H 'Content-Type: application/json' -d '{"judge": "%s",
                      "prompt": "Summarize the news.",
                      "response": "The zoo sold two boats in Lima on Monday. The bank lost six maps in Oslo on Friday.",
                      "rubric": ["The summary says: The zoo sold two boats."]}'
                  ./recurse train --help    # to train on your own data\
                """.formatted(url, key, figures.judge()));
    }
}
