package dev.recurse.gateway.layout;

import static dev.recurse.gateway.layout.Writers.utf8;

import dev.recurse.gateway.http.Columns;
import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.instance.Intake;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What a file is read as. In the JSON that these methods take, a single quote stands for a double one. */
record Imported(List<JsonNode> instances, Intake.Summary summary) {
    private static final Limits LIMITS = Limits.defaults();

    static JsonNode json(String json) {
        return Columns.tree(json.replace('\'', '"'));
    }

    static Imported ofJson(String json) {
        return of(json.replace('\'', '"'));
    }

    static Imported of(String text) {
        return of(utf8(text));
    }

    static Imported of(String text, String mapping) {
        return of(utf8(text), mapping);
    }

    static Imported of(byte[] file) {
        return of(file, "{}");
    }

    static Imported of(byte[] file, String mapping) {
        return of(file, null, json(mapping), LIMITS);
    }

    static Imported of(byte[] bytes, @Nullable String format, JsonNode mapping, Limits limits) {
        List<JsonNode> instances = new ArrayList<>();
        Intake intake = new Intake(limits, row -> instances.add(Columns.tree(row.json())));
        try {
            Path file = Files.write(Files.createTempFile("imported", ""), bytes);
            try {
                InstanceFile.read(file, new Mapping(format, (ObjectNode) mapping, limits), limits, intake);
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new Imported(instances, intake.summary());
    }

    List<String> warnings() {
        return summary.warnings();
    }
}
