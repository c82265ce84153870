package dev.recurse.standalone.cli;

import dev.recurse.standalone.client.Api;
import dev.recurse.standalone.client.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Data sets on the command line: a file, which is uploaded, or an id. */
final class DatasetArguments {
    private DatasetArguments() {}

    static boolean namesAFile(String value) {
        return value.contains(".") || value.contains("/") || Files.exists(Path.of(value));
    }

    /** All files are looked for before any is sent, so that a slip in the last name leaves nothing behind. */
    static List<String> ids(List<String> given, Api api, Terminal terminal) throws IOException {
        given.stream().filter(DatasetArguments::namesAFile).map(Path::of).forEach(UploadCommand::requireFile);
        List<String> ids = new ArrayList<>();
        for (String value : given) {
            ids.add(namesAFile(value) ? UploadCommand.upload(api, Path.of(value), null, terminal) : value);
        }
        return ids;
    }

    static JsonNode get(String id, Api api) {
        return api.get("/v1/datasets/" + Api.escape(id));
    }
}
