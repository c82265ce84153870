package dev.recurse.standalone.cli;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.client.Reports;
import dev.recurse.standalone.client.Terminal;
import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(name = "upload", description = "Uploads a file of instances and prints the data set's id.")
final class UploadCommand extends Verb {
    @Parameters(paramLabel = "FILE")
    Path file = Path.of("");

    @Option(names = "--name", paramLabel = "NAME", description = "The default is the file's name.")
    @Nullable
    String name;

    @Mixin
    FileOptions files = new FileOptions();

    @Override
    void run() throws IOException {
        say(upload(api(), file, name, files, terminal()));
    }

    static String upload(Api api, Path file, @Nullable String name, Terminal terminal) throws IOException {
        return upload(api, file, name, new FileOptions(), terminal);
    }

    static String upload(Api api, Path file, @Nullable String name, FileOptions files, Terminal terminal)
            throws IOException {
        requireFile(file);
        JsonNode mapping = files.json();
        JsonNode dataset;
        try {
            dataset = api.upload(
                    requireNonNullElse(name, String.valueOf(file.getFileName())),
                    files.format,
                    mapping,
                    BodyPublishers.ofFile(file));
        } catch (Failure e) {
            throw new Failure(file + ": " + e.getMessage(), e);
        }
        terminal.note("Uploaded " + file + ": " + Reports.dataset(dataset));
        Reports.warnings(dataset).forEach(terminal::note);
        return dataset.path("id").asString();
    }

    static void requireFile(Path file) {
        if (!Files.isRegularFile(file)) {
            throw new Failure(Files.exists(file) ? file + " is not a file" : "no such file: " + file);
        }
    }
}
