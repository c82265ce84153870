package dev.recurse.worker.weights;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;

/**
 * A process's folder for temporary copies of weights. One that was killed leaves its own behind, which may hold a whole
 * model, so the next removes it. The system lets go of the lock when its process ends, however it ends.
 */
record ScratchSpace(Path folder, FileChannel lock) {
    private static final Logger LOG = LoggerFactory.getLogger(ScratchSpace.class);
    private static final String PREFIX = "recurse-scratch-";
    private static final String LOCK = "lock";
    private static @Nullable ScratchSpace own;

    static synchronized Path newFolder() throws IOException {
        // A cleaner of temporary files may have taken it during a long wait.
        if (own == null || !Files.isDirectory(own.folder)) {
            own = claim(Path.of(System.getProperty("java.io.tmpdir")));
            own.folder.toFile().deleteOnExit();
            own.folder.resolve(LOCK).toFile().deleteOnExit();
        }
        return Files.createTempDirectory(own.folder, "");
    }

    static ScratchSpace claim(Path parent) throws IOException {
        try (DirectoryStream<Path> others = Files.newDirectoryStream(parent, PREFIX + "*")) {
            others.forEach(ScratchSpace::removeIfAbandoned);
        }
        Path folder = Files.createTempDirectory(parent, PREFIX);
        // The file takes its name once it is locked, so that nobody finds a new folder abandoned.
        Path draft = folder.resolve("locking");
        FileChannel lock = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        lock.lock();
        Files.move(draft, folder.resolve(LOCK));
        return new ScratchSpace(folder, lock);
    }

    private static void removeIfAbandoned(Path folder) {
        if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
            return;
        }
        try (FileChannel lock = FileChannel.open(folder.resolve(LOCK), StandardOpenOption.WRITE)) {
            if (lock.tryLock() != null) {
                FileSystemUtils.deleteRecursively(folder);
            }
        } catch (IOException | OverlappingFileLockException notOursToRemove) {
            LOG.debug("Leaving {}", folder, notOursToRemove);
        }
    }
}
