package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "download", description = "Saves a data set as a file that uploads back the same.")
final class DownloadCommand extends Verb {
    @Parameters(index = "0", paramLabel = "DATASET", description = "A data set's id.")
    String dataset = "";

    @Parameters(index = "1", paramLabel = "FILE", description = "Its name ends with .jsonl or .csv.")
    Path file = Path.of("");

    @Override
    void run() throws IOException {
        String format = file.toString().replaceAll("(?s).*\\.", "").toLowerCase(Locale.ROOT);
        if (!format.equals("jsonl") && !format.equals("csv")) {
            throw new Failure("the file's name must end with .jsonl or .csv, and is " + file);
        }
        if (Files.exists(file)) {
            throw new Failure(file + " exists already");
        }
        Path partial = file.resolveSibling(file.getFileName() + ".part");
        try {
            try (OutputStream out = Files.newOutputStream(partial)) {
                api().download("/v1/datasets/%s/export?format=%s".formatted(Api.escape(dataset), format), out);
            }
            Files.move(partial, file);
        } finally {
            Files.deleteIfExists(partial);
        }
        say(file.toString());
    }
}
