package dev.recurse.learner.export;

import dev.recurse.worker.portable.StreamedTensor;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** A zip that is written as it is sent. One that fails on the way gets no directory, so no reader takes it as whole. */
final class Archive {

    /** Equal exports are equal bytes. */
    private static final LocalDateTime NO_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

    private static final int BUFFER_BYTES = 1 << 16;

    private final Map<String, StreamedTensor.Content> files = new LinkedHashMap<>();

    void add(String name, StreamedTensor.Content content) {
        files.put(name, content);
    }

    void addText(String name, String text) {
        add(name, out -> out.write(text.getBytes(StandardCharsets.UTF_8)));
    }

    /** Adds those of the files that the folder has. */
    void addFrom(Path folder, List<String> names) {
        names.stream()
                .filter(name -> Files.exists(folder.resolve(name)))
                .forEach(name -> add(name, out -> Files.copy(folder.resolve(name), out)));
    }

    void writeTo(OutputStream out) throws IOException {
        ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(out, BUFFER_BYTES));
        // Weights hardly compress, and an entry that is merely stored needs its checksum before its bytes.
        zip.setLevel(Deflater.NO_COMPRESSION);
        for (Map.Entry<String, StreamedTensor.Content> file : files.entrySet()) {
            ZipEntry entry = new ZipEntry(file.getKey());
            entry.setTimeLocal(NO_TIME);
            zip.putNextEntry(entry);
            file.getValue().writeTo(zip);
        }
        zip.close();
    }
}
