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
import java.util.function.Predicate;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Writes tensors a slice at a time, since one may be larger than the heap. Equal tensors give equal bytes. */
public final class SafetensorsWriter {
    private static final int SLICE_ELEMENTS = 1 << 20;

    /** Gives a run of a tensor's elements, in row-major order. */
    @FunctionalInterface
    public interface Elements {
        float[] of(TensorSpec tensor, long offset, int length);
    }

    private SafetensorsWriter() {}

    /** Those tensors that {@code inBfloat16} accepts are rounded to it, and the rest are float32. */
    public static void write(Path file, List<TensorSpec> tensors, Predicate<TensorSpec> inBfloat16, Elements elements) {
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
            byte[] header = header(tensors, inBfloat16);
            out.write(littleEndian(new byte[Long.BYTES]).putLong(header.length).array());
            out.write(header);
            for (TensorSpec tensor : tensors) {
                for (long offset = 0; offset < tensor.elements(); offset += SLICE_ELEMENTS) {
                    float[] values =
                            elements.of(tensor, offset, (int) Math.min(SLICE_ELEMENTS, tensor.elements() - offset));
                    out.write(inBfloat16.test(tensor) ? bfloat16(values) : float32(values));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot write " + file + ": " + e.getMessage(), e);
        }
    }

    private static byte[] float32(float[] values) {
        byte[] bytes = new byte[values.length * Float.BYTES];
        littleEndian(bytes).asFloatBuffer().put(values);
        return bytes;
    }

    /** Rounds to the nearest, and a tie to the even one, as libtorch does. */
    private static byte[] bfloat16(float[] values) {
        byte[] bytes = new byte[values.length * Short.BYTES];
        for (int i = 0; i < values.length; i++) {
            int bits = Float.floatToIntBits(values[i]);
            bits += 0x7fff + ((bits >>> 16) & 1);
            bytes[2 * i] = (byte) (bits >>> 16);
            bytes[2 * i + 1] = (byte) (bits >>> 24);
        }
        return bytes;
    }

    private static byte[] header(List<TensorSpec> tensors, Predicate<TensorSpec> inBfloat16) {
        ObjectNode header = JsonMapper.shared().createObjectNode();
        header.putObject("__metadata__").put("format", "pt");
        long offset = 0;
        for (TensorSpec tensor : tensors) {
            boolean narrow = inBfloat16.test(tensor);
            ObjectNode entry = header.putObject(tensor.name()).put("dtype", narrow ? "BF16" : "F32");
            tensor.shape().forEach(entry.putArray("shape")::add);
            long end = offset + tensor.elements() * (narrow ? Short.BYTES : Float.BYTES);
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
