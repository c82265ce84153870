package dev.recurse.worker.portable;

import dev.recurse.platform.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * A tensor whose bytes are made only as they are written, so that a file of any size needs little memory.
 *
 * @param dtype as safetensors spells it
 */
public record StreamedTensor(String name, String dtype, List<Long> shape, long bytes, Content content) {

    /** Writes exactly the tensor's bytes. */
    @FunctionalInterface
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** Writes a safetensors file, and leaves the stream open. */
    public static void write(List<StreamedTensor> tensors, OutputStream out) throws IOException {
        // Wider numbers go first, which keeps every tensor aligned for readers that map the file.
        List<StreamedTensor> ordered = tensors.stream()
                .sorted(Comparator.comparingLong(StreamedTensor::width).reversed())
                .toList();
        ObjectNode header = JsonMapper.shared().createObjectNode();
        header.putObject("__metadata__").put("format", "pt");
        long offset = 0;
        for (StreamedTensor tensor : ordered) {
            ObjectNode entry = header.putObject(tensor.name).put("dtype", tensor.dtype);
            tensor.shape.forEach(entry.putArray("shape")::add);
            entry.putArray("data_offsets").add(offset).add(offset + tensor.bytes);
            offset += tensor.bytes;
        }
        byte[] json = Json.bytes(header);
        byte[] padded = Arrays.copyOf(json, (json.length + 7) / 8 * 8);
        Arrays.fill(padded, json.length, padded.length, (byte) ' ');
        out.write(ByteBuffer.allocate(Long.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(padded.length)
                .array());
        out.write(padded);
        for (StreamedTensor tensor : ordered) {
            tensor.content.writeTo(out);
        }
    }

    private long width() {
        return bytes / Math.max(1, shape.stream().reduce(1L, (a, b) -> a * b));
    }
}
