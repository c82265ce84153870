package dev.recurse.standalone.client;

import java.io.PrintWriter;

/**
 * Where a command speaks: results to {@code out}, and progress and warnings to {@code err}.
 *
 * @param interactive whether a line can be drawn over
 */
public record Terminal(PrintWriter out, PrintWriter err, boolean interactive) {
    public void say(String line) {
        out.println(line);
        out.flush();
    }

    public void note(String line) {
        err.println(line);
        err.flush();
    }
}
