package dev.recurse.worker.weights;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchSpaceTest {
    @Test
    void removesWhatADeadProcessLeftAndNothingElse(@TempDir Path parent) throws IOException {
        ScratchSpace living = ScratchSpace.claim(parent);
        ScratchSpace dead = ScratchSpace.claim(parent);
        Files.writeString(dead.folder().resolve("weights"), "half");
        dead.lock().close();
        Path stranger = Files.createDirectory(parent.resolve("recurse-scratch-notes"));

        ScratchSpace.claim(parent).lock().close();

        assertThat(dead.folder()).doesNotExist();
        assertThat(living.folder()).exists();
        assertThat(stranger).exists();
        living.lock().close();
    }
}
