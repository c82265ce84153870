package dev.recurse.engine.checkpoint;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Reads the table of tensors with which a safetensors file begins: eight bytes of length, then JSON. */
public final class SafetensorsHeader {
    /** The format's own limit. */
    private static final long MAX_BYTES = 100_000_000;

    private SafetensorsHeader() {}

    public static List<TensorEntry> read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            List<TensorEntry> entries = read(in, file.getFileName().toString());
            long needed = entries.stream().mapToLong(TensorEntry::end).max().orElse(0);
            if (Files.size(file) < needed) {
                throw new ModelException("%s is cut short: it has %d of %d bytes"
                        .formatted(file.getFileName(), Files.size(file), needed));
            }
            return entries;
        } catch (IOException e) {
            throw new ModelException("Cannot read " + file.getFileName() + ": " + e, e);
        }
    }

    /** Reads no further than the header, so the stream may be a download that is then dropped. */
    public static List<TensorEntry> read(InputStream in, String fileName) throws IOException {
        byte[] prefix = in.readNBytes(Long.BYTES);
        long length = prefix.length < Long.BYTES
                ? -1
                : ByteBuffer.wrap(prefix).order(ByteOrder.LITTLE_ENDIAN).getLong();
        if (length <= 0 || length > MAX_BYTES) {
            throw new ModelException(fileName + " is not a safetensors file");
        }
        try {
            List<TensorEntry> entries = new ArrayList<>();
            for (Map.Entry<String, JsonNode> tensor :
                    JsonMapper.shared().readTree(in.readNBytes((int) length)).properties()) {
                if (!tensor.getKey().equals("__metadata__")) {
                    entries.add(entry(tensor.getKey(), tensor.getValue(), Long.BYTES + length));
                }
            }
            return entries;
        } catch (JacksonException e) {
            throw new ModelException(fileName + " has a damaged header: " + e.getOriginalMessage(), e);
        }
    }

    private static TensorEntry entry(String name, JsonNode tensor, long dataStart) {
        JsonNode offsets = tensor.required("data_offsets");
        return new TensorEntry(
                name,
                tensor.required("dtype").asString(),
                tensor.required("shape").valueStream().map(JsonNode::asLong).toList(),
                dataStart + offsets.required(0).asLong(),
                dataStart + offsets.required(1).asLong());
    }
}
