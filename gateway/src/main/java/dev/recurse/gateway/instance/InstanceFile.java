package dev.recurse.gateway.instance;

import dev.recurse.gateway.http.Limits;
import dev.recurse.gateway.http.StrictJson;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;

/** Reads a JSONL file of instances, a line at a time. It needs no server, so the CLI checks files with it too. */
public final class InstanceFile {
    /** What other kinds of file begin with, in hexadecimal. */
    private static final Map<String, String> SIGNATURES = Map.of(
            "fffe", "UTF-16 text",
            "feff", "UTF-16 text",
            "1f8b", "gzipped",
            "504b0304", "a zip or a spreadsheet",
            "50415231", "Parquet",
            "5b", "a JSON array");

    private InstanceFile() {}

    /** Applies the default limits, and throws {@link InvalidFileException} at the first fault. */
    public static Intake.Summary check(Path file) {
        Intake intake = new Intake(Limits.defaults(), row -> {});
        read(file, Limits.defaults(), intake);
        return intake.summary();
    }

    public static void read(Path file, Limits limits, Intake intake) {
        try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
            if (Files.size(file) > limits.fileSize().toBytes()) {
                throw new InvalidFileException("The file is over " + limits.fileSizeInWords());
            }
            refuseOtherFormats(in);
            readAll(new Lines(in, limits), new StrictJson(limits), intake);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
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

    private static void readAll(Lines lines, StrictJson json, Intake intake) throws IOException {
        for (byte[] line = lines.next(); line != null; line = lines.next()) {
            try {
                if (!blank(line)) {
                    intake.add(lines.number(), json.object(line));
                }
            } catch (StrictJson.MalformedException e) {
                throw new InvalidFileException(lines.number(), String.valueOf(e.getMessage()));
            }
        }
    }

    private static boolean blank(byte[] line) {
        return new String(line, StandardCharsets.UTF_8).chars().allMatch(c -> c == 0xFEFF || Character.isWhitespace(c));
    }
}
