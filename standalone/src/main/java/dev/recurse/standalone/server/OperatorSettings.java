package dev.recurse.standalone.server;

import dev.recurse.standalone.home.Failure;
import dev.recurse.standalone.home.Home;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.FileSystemResource;

/** The optional {@code recurse.yml} in the home folder. */
public final class OperatorSettings {
    private OperatorSettings() {}

    /** Refuses a file that is not YAML, and says what there is. */
    public static String check(Home home) {
        Path file = home.resolve("recurse.yml");
        if (!Files.exists(file)) {
            return "the defaults (there is no " + file + ")";
        }
        try {
            new YamlPropertySourceLoader().load("operator", new FileSystemResource(file));
            return file.toString();
        } catch (IOException | RuntimeException e) {
            throw new Failure("cannot read " + file + ": " + Failure.reason(e), e);
        }
    }
}
