package dev.recurse.standalone.cli;

import dev.recurse.gateway.instance.InstanceFile;
import dev.recurse.gateway.instance.InvalidFileException;
import dev.recurse.platform.json.Json;
import dev.recurse.standalone.client.Reports;
import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(name = "check", description = "Says what an upload would make of a file. It needs no server.")
final class CheckCommand extends Verb {
    @Parameters(paramLabel = "FILE")
    Path file = Path.of("");

    @Override
    void run() throws IOException {
        UploadCommand.requireFile(file);
        try {
            JsonNode summary = Json.read(Json.bytes(InstanceFile.check(file)), JsonNode.class);
            say(file + ": " + Reports.dataset(summary));
            Reports.warnings(summary).forEach(this::say);
        } catch (InvalidFileException e) {
            throw new Failure(file + ": " + e.getMessage(), e);
        }
    }
}
