package dev.recurse.standalone.embedded;

import dev.recurse.standalone.home.Failure;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.springframework.util.FileSystemUtils;
import org.tukaani.xz.XZInputStream;

/** PostgreSQL's programs, which the build puts on the class path as an archive. */
final class PostgresBinaries {
    private PostgresBinaries() {}

    /** Returns the folder of the programs. Its parent is named after the archive, so a new release unpacks anew. */
    static Path unpack(Path parent) throws IOException {
        URL archive = archive();
        Path folder = parent.resolve(Long.toHexString(archive.openConnection().getContentLengthLong()));
        if (!Files.isDirectory(folder)) {
            Path partial = parent.resolve("partial");
            FileSystemUtils.deleteRecursively(partial);
            try (TarArchiveInputStream tar =
                    new TarArchiveInputStream(new XZInputStream(new BufferedInputStream(archive.openStream())))) {
                for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
                    write(entry, tar, entry.resolveIn(partial));
                }
            }
            Files.move(partial, folder, StandardCopyOption.ATOMIC_MOVE);
        }
        return folder.resolve("bin");
    }

    private static void write(TarArchiveEntry entry, InputStream content, Path target) throws IOException {
        if (entry.isDirectory()) {
            return;
        }
        Files.createDirectories(target.getParent());
        if (entry.isSymbolicLink()) {
            Files.createSymbolicLink(target, Path.of(entry.getLinkName()));
        } else {
            Files.copy(content, target);
            if (!target.toFile().setExecutable(true, false)) {
                throw new IOException("Cannot make " + target + " executable");
            }
        }
    }

    private static URL archive() {
        String system = System.getProperty("os.name").startsWith("Mac") ? "darwin" : "linux";
        String processor = System.getProperty("os.arch").equals("aarch64") ? "arm_64" : "x86_64";
        URL archive = PostgresBinaries.class.getResource("/postgres-" + system + "-" + processor + ".txz");
        if (archive == null) {
            throw new Failure("this build has no PostgreSQL for " + system + " " + processor + "; build it here");
        }
        return archive;
    }
}
