package dev.recurse.standalone.cli;

import dev.recurse.standalone.backup.Restore;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "restore", description = "Makes a home folder from a backup. It never overwrites a database.")
final class RestoreCommand extends Verb {
    @Parameters(paramLabel = "FILE")
    Path file = Path.of("");

    @Override
    void run() throws IOException {
        UploadCommand.requireFile(file);
        Restore.into(setup().home(), file);
        say("Restored " + setup().home().folder() + "; 'recurse up' goes on with its unfinished jobs");
    }
}
