package dev.recurse.platform.artifact;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import org.springframework.util.FileSystemUtils;

/** An artifact store in a folder, which all services that use it must see. */
public final class FolderStore implements ArtifactStore {
    private final Path root;

    public FolderStore(Path root) {
        this.root = root.toAbsolutePath().normalize();
    }

    @Override
    public void put(String address, Path file) throws IOException {
        Path target = resolve(address);
        Path folder = Files.createDirectories(requireNonNull(target.getParent()));
        Path partial = folder.resolve("." + UUID.randomUUID() + ".partial");
        try {
            Files.copy(file, partial);
            sync(partial);
            Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
            // The database is about to name this file, so its folders' entries must survive a power cut as well.
            for (Path up = folder; up != null && up.startsWith(root); up = up.getParent()) {
                sync(up);
            }
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    @Override
    public InputStream open(String address) throws IOException {
        return Files.newInputStream(resolve(address));
    }

    @Override
    public void delete(String address) throws IOException {
        FileSystemUtils.deleteRecursively(resolve(address));
    }

    private Path resolve(String address) {
        return root.resolve(Addresses.checked(address));
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }
}
