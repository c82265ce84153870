package dev.recurse.standalone.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.standalone.client.Terminal;
import dev.recurse.standalone.home.Setup;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.stream.Stream;

/** What a command did, when run in this JVM. */
public record Cli(int exit, String out, String err) {
    public static Cli run(Map<String, String> environment, Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int exit = new Recurse(new Setup(environment), new Terminal(new PrintWriter(out), new PrintWriter(err), false))
                .execute(Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
        return new Cli(exit, out.toString(), err.toString());
    }

    public String succeeded() {
        assertThat(exit).as(err).isZero();
        return out.strip();
    }

    /** The one line that says why. */
    public String failed() {
        assertThat(exit).as(out).isNotZero();
        assertThat(err).startsWith("recurse: ").hasLineCount(1);
        return err.strip();
    }
}
