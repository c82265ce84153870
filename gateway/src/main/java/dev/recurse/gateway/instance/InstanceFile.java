package dev.recurse.gateway.instance;

import dev.recurse.core.instance.Instance;
import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.gateway.http.ApiException;
import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.http.StrictJson;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import tools.jackson.databind.node.ObjectNode;

/** Reads a JSONL file of instances, a line at a time. It needs no server, so the CLI checks files with it too. */
public final class InstanceFile {
    private static final int MAX_WARNINGS = 20;

    /** What other kinds of file begin with, in hexadecimal. */
    private static final Map<String, String> SIGNATURES = Map.of(
            "fffe", "UTF-16 text",
            "feff", "UTF-16 text",
            "1f8b", "gzipped",
            "504b0304", "a zip or a spreadsheet",
            "50415231", "Parquet",
            "5b", "a JSON array");

    /** What a valid file holds. */
    public record Summary(int instances, int criteria, int labelledCriteria, List<String> warnings) {}

    /**
     * One instance of a file.
     *
     * @param position among the instances, from 0
     * @param json as it was written, but for other fields, which have moved to {@code metadata}
     */
    public record Row(int position, long line, Instance instance, ObjectNode json) {}

    private final Map<String, Long> firstLineOfOtherField = new LinkedHashMap<>();
    private final Lines lines;
    private final StrictJson json;
    private final InstanceReader reader;

    private InstanceFile(InputStream in, Limits limits) {
        lines = new Lines(in, limits);
        json = new StrictJson(limits);
        reader = InstanceReader.forFiles(limits, this::noteOtherField);
    }

    /** Applies the default limits, and throws {@link InvalidFileException} at the first fault. */
    public static Summary check(Path file) throws IOException {
        return read(file, Limits.defaults(), row -> {});
    }

    public static Summary read(Path file, Limits limits, Consumer<Row> rows) throws IOException {
        if (Files.size(file) > limits.fileSize().toBytes()) {
            throw new InvalidFileException("The file is over " + limits.fileSizeInWords());
        }
        try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
            refuseOtherFormats(in);
            return new InstanceFile(in, limits).readAll(rows);
        }
    }

    private static void refuseOtherFormats(InputStream in) throws IOException {
        in.mark(4);
        String beginning = HexFormat.of().formatHex(in.readNBytes(4));
        in.reset();
        SIGNATURES.forEach((signature, kind) -> {
            if (beginning.startsWith(signature)) {
                throw new InvalidFileException(
                        1,
                        "shows that the file is %s; it must be JSONL: one JSON object a line, in UTF-8"
                                .formatted(kind));
            }
        });
    }

    private Summary readAll(Consumer<Row> rows) throws IOException {
        int instances = 0;
        int criteria = 0;
        int labelled = 0;
        for (byte[] line = lines.next(); line != null; line = lines.next()) {
            if (!blank(line)) {
                Row row = parse(instances++, line);
                criteria += row.instance().rubric().size();
                labelled += row.instance().labels().byCriterion().size();
                rows.accept(row);
            }
        }
        if (instances == 0) {
            throw new InvalidFileException("The file has no instances");
        }
        return new Summary(instances, criteria, labelled, warnings());
    }

    private Row parse(int position, byte[] line) {
        try {
            ObjectNode object = json.object(line);
            return new Row(position, lines.number(), reader.read(object), object);
        } catch (StrictJson.MalformedException e) {
            throw new InvalidFileException(lines.number(), String.valueOf(e.getMessage()));
        } catch (InvalidRequestException e) {
            throw new InvalidFileException(lines.number(), e);
        }
    }

    private static boolean blank(byte[] line) {
        return new String(line, StandardCharsets.UTF_8).chars().allMatch(c -> c == 0xFEFF || Character.isWhitespace(c));
    }

    private void noteOtherField(String path) {
        if (firstLineOfOtherField.size() <= MAX_WARNINGS) {
            firstLineOfOtherField.putIfAbsent(path, lines.number());
        }
    }

    private List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        firstLineOfOtherField.forEach((path, line) -> warnings.add(
                warnings.size() == MAX_WARNINGS
                        ? "More unknown fields are kept as metadata, from line %d on".formatted(line)
                        : "%s (first on line %d) is not a known field, and is kept as metadata"
                                .formatted(ApiException.quote(path), line)));
        return warnings;
    }
}
