package dev.recurse.gateway.instance;

import dev.recurse.gateway.http.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Splits bytes at line feeds, and nowhere else, holding one line at a time. */
final class Lines {
    private final InputStream in;
    private final Limits limits;
    private final byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private long number;

    Lines(InputStream in, Limits limits) {
        this.in = in;
        this.limits = limits;
    }

    /** Of the line last given, from 1. */
    long number() {
        return number;
    }

    /** Null at the end of the file. */
    byte @Nullable [] next() throws IOException {
        number++;
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        while (start < end || fill()) {
            int stop = start;
            while (stop < end && buffer[stop] != '\n') {
                stop++;
            }
            line.write(buffer, start, stop - start);
            if (line.size() > limits.requestSize().toBytes()) {
                throw new InvalidFileException(number, "is over " + limits.requestSizeInWords());
            }
            start = stop + 1;
            if (stop < end) {
                return line.toByteArray();
            }
        }
        return line.size() == 0 ? null : line.toByteArray();
    }

    private boolean fill() throws IOException {
        start = 0;
        end = in.read(buffer);
        return end > 0;
    }
}
