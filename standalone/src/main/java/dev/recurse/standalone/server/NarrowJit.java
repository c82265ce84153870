package dev.recurse.standalone.server;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.management.JMException;
import javax.management.ObjectName;

/**
 * Keeps HotSpot's optimizing compiler to the code that gains by it. On Spring and Kafka it would take minutes of a core
 * from the model, and without it SHA-256 is ten times slower, which is most of a weight sync.
 */
public final class NarrowJit {
    /** The launcher gives this, without which HotSpot prints the name of every method that it leaves out. */
    private static final String QUIET = "-XX:CompileCommand=quiet";

    private static final String DIRECTIVES = """
            [{"match": ["sun/security/provider/*.*", "dev/recurse/engine/*.*"], "c2": {"Exclude": false}},
             {"match": "*.*", "c2": {"Exclude": true}}]
            """;

    private NarrowJit() {}

    public static void apply() {
        if (!ManagementFactory.getRuntimeMXBean().getInputArguments().contains(QUIET)) {
            return;
        }
        try {
            Path file = Files.createTempFile("recurse-jit", ".json");
            try {
                ManagementFactory.getPlatformMBeanServer()
                        .invoke(
                                new ObjectName("com.sun.management:type=DiagnosticCommand"),
                                "compilerDirectivesAdd",
                                new Object[] {new String[] {"\"" + Files.writeString(file, DIRECTIVES) + "\""}},
                                new String[] {String[].class.getName()});
            } finally {
                Files.delete(file);
            }
        } catch (IOException | JMException | RuntimeException notHotSpot) {
            // The process is only slower.
        }
    }
}
