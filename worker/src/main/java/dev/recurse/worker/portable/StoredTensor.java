package dev.recurse.worker.portable;

import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.SafetensorsHeader;
import dev.recurse.engine.checkpoint.TensorEntry;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** A tensor in a safetensors file, read without libtorch. */
public record StoredTensor(Path file, TensorEntry entry) {

    private static final int CHUNK_BYTES = 1 << 20;

    /** By name, in the order of the file's header. */
    public static Map<String, StoredTensor> in(Path file) {
        Map<String, StoredTensor> tensors = new LinkedHashMap<>();
        SafetensorsHeader.read(file).forEach(entry -> tensors.put(entry.name(), new StoredTensor(file, entry)));
        return tensors;
    }

    /** The same bytes. */
    public StreamedTensor streamed() {
        long bytes = entry.end() - entry.begin();
        return new StreamedTensor(entry.name(), entry.dtype(), entry.shape(), bytes, out -> {
            try (InputStream in = open()) {
                for (long left = bytes; left > 0; left -= CHUNK_BYTES) {
                    out.write(next(in, (int) Math.min(left, CHUNK_BYTES)));
                }
            }
        });
    }

    /** A stream at the tensor's first byte, for {@link #nextRow}. */
    public InputStream open() throws IOException {
        InputStream in = new BufferedInputStream(Files.newInputStream(file));
        try {
            in.skipNBytes(entry.begin());
            return in;
        } catch (IOException e) {
            in.close();
            throw cutShort();
        }
    }

    /** A whole matrix, which should be a small one. */
    public float[][] rows() throws IOException {
        float[][] rows = new float[Math.toIntExact(entry.shape().get(0))][];
        try (InputStream in = open()) {
            for (int row = 0; row < rows.length; row++) {
                rows[row] = nextRow(in);
            }
        }
        return rows;
    }

    public float[] nextRow(InputStream in) throws IOException {
        float[] row = new float[Math.toIntExact(entry.shape().get(1))];
        int width = entry.dtype().equals("F32") ? Float.BYTES : Short.BYTES;
        ByteBuffer bytes = ByteBuffer.wrap(next(in, row.length * width)).order(ByteOrder.LITTLE_ENDIAN);
        switch (entry.dtype()) {
            case "F32" -> bytes.asFloatBuffer().get(row);
            case "BF16" -> {
                for (int i = 0; i < row.length; i++) {
                    row[i] = Float.intBitsToFloat(bytes.getShort() << 16);
                }
            }
            case "F16" -> {
                for (int i = 0; i < row.length; i++) {
                    row[i] = fromHalf(bytes.getShort());
                }
            }
            default -> throw new ModelException("%s is stored as %s".formatted(entry.name(), entry.dtype()));
        }
        return row;
    }

    /** Java has this from version 20. */
    static float fromHalf(short bits) {
        int exponent = (bits >> 10) & 0x1f;
        int fraction = bits & 0x3ff;
        float size = switch (exponent) {
            case 0 -> Math.scalb((float) fraction, -24);
            case 0x1f -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
            default -> Math.scalb((float) (fraction | 0x400), exponent - 25);
        };
        return bits < 0 ? -size : size;
    }

    private byte[] next(InputStream in, int count) throws IOException {
        byte[] bytes = new byte[count];
        if (in.readNBytes(bytes, 0, count) < count) {
            throw cutShort();
        }
        return bytes;
    }

    private ModelException cutShort() {
        return new ModelException(file.getFileName() + " is cut short");
    }
}
