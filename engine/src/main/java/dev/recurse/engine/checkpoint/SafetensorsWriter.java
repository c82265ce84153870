package dev.recurse.engine.checkpoint;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Writes float32 tensors, one at a time. Equal tensors give equal bytes. */
public final class SafetensorsWriter {
    private SafetensorsWriter() {}

    public static void write(Path file, List<TensorSpec> tensors, Function<TensorSpec, float[]> elements) {
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            byte[] header = header(tensors);
            out.write(littleEndian(new byte[Long.BYTES]).putLong(header.length).array());
            out.write(header);
            for (TensorSpec tensor : tensors) {
                float[] values = elements.apply(tensor);
                byte[] bytes = new byte[Math.multiplyExact(values.length, Float.BYTES)];
                littleEndian(bytes).asFloatBuffer().put(values);
                out.write(bytes);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot write " + file, e);
        }
    }

    private static byte[] header(List<TensorSpec> tensors) {
        ObjectNode header = JsonMapper.shared().createObjectNode();
        header.putObject("__metadata__").put("format", "pt");
        long offset = 0;
        for (TensorSpec tensor : tensors) {
            ObjectNode entry = header.putObject(tensor.name()).put("dtype", "F32");
            tensor.shape().forEach(entry.putArray("shape")::add);
            long end = offset + tensor.elements() * Float.BYTES;
            entry.putArray("data_offsets").add(offset).add(end);
            offset = end;
        }
        byte[] json = JsonMapper.shared().writeValueAsBytes(header);
        // Spaces align the data, so that readers can map it.
        byte[] padded = Arrays.copyOf(json, (json.length + 7) / 8 * 8);
        Arrays.fill(padded, json.length, padded.length, (byte) ' ');
        return padded;
    }

    private static ByteBuffer littleEndian(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
