package dev.recurse.standalone.cli;

import dev.recurse.standalone.backup.Backup;
import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "backup", description = "Writes the home folder to a zip file. RecurSE may be running, or not.")
final class BackupCommand extends Verb {
    @Parameters(paramLabel = "FILE")
    Path file = Path.of("");

    @Override
    void run() throws IOException {
        if (setup().get("RECURSE_URL").isPresent()) {
            throw new Failure("backup reads the home folder, and not the server in RECURSE_URL; unset that."
                    + " For a cluster, see docs/reliability.md");
        }
        List<String> missing = Backup.write(setup().home(), file);
        if (!missing.isEmpty()) {
            throw new Failure(
                    "wrote %s, but %d of its artifacts are not in %s, such as %s. If they are stored elsewhere, copy them too"
                            .formatted(file, missing.size(), setup().home().resolve("artifacts"), missing.get(0)));
        }
        say("Backed up " + setup().home().folder() + " to " + file);
    }
}
