package dev.recurse.standalone.backup;

import static java.util.Objects.requireNonNull;

import dev.recurse.platform.artifact.FolderStore;
import dev.recurse.platform.json.Json;
import dev.recurse.standalone.embedded.EmbeddedPostgres;
import dev.recurse.standalone.embedded.PostgresUser;
import dev.recurse.standalone.home.Failure;
import dev.recurse.standalone.home.Home;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.springframework.util.FileSystemUtils;

/** Makes a home folder from a {@link Backup}. The database arrives last, so one that is cut short can be repeated. */
public final class Restore {
    private static final int MAX_MANIFEST_BYTES = 1 << 20;
    private static final String DATABASE = "postgres";

    private Restore() {}

    public static void into(Home home, Path file) throws IOException {
        try (ZipFile zip = new ZipFile(file.toFile())) {
            checkSums(zip);
            Manifest manifest = Json.read(open(zip, Manifest.ENTRY).readNBytes(MAX_MANIFEST_BYTES), Manifest.class);
            try (var unused = home.lock()) {
                restore(zip, manifest, home);
            }
        } catch (ZipException | EOFException e) {
            throw new Failure(file + " is damaged, or is no backup of RecurSE: " + e.getMessage(), e);
        }
    }

    private static void restore(ZipFile zip, Manifest manifest, Home home) throws IOException {
        if (Files.exists(home.resolve(DATABASE))) {
            throw new Failure(home.folder() + " has a database already; set RECURSE_HOME to a new folder");
        }
        Home draft = new Home(home.resolve("restoring"));
        FileSystemUtils.deleteRecursively(draft.folder());
        try (var unused = draft.lock()) {
            fillDatabase(zip, manifest, draft);
            for (ZipEntry entry : zip.stream().toList()) {
                if (entry.getName().startsWith(Manifest.HOME) && !entry.isDirectory()) {
                    unpack(zip, entry, home);
                }
            }
            FileSystemUtils.deleteRecursively(home.resolve("postgres-programs"));
            for (String name : List.of("postgres-programs", "database-password", DATABASE)) {
                Files.move(draft.resolve(name), home.resolve(name), StandardCopyOption.ATOMIC_MOVE);
            }
            FolderStore.sync(home.folder());
        }
        FileSystemUtils.deleteRecursively(draft.folder());
    }

    /** At the backup's own schema. The next start migrates it, as it would any older home folder. */
    private static void fillDatabase(ZipFile zip, Manifest manifest, Home draft) throws IOException {
        try (EmbeddedPostgres server = EmbeddedPostgres.asItIs(draft, PostgresUser.detect());
                Database database = new Database(EmbeddedPostgres.connect(draft))) {
            if (!server.migrateTo(manifest.schema())) {
                throw new Failure("the backup has schema " + manifest.schema() + ", and needs a newer RecurSE");
            }
            database.beginWriting();
            for (String table : database.tables()) {
                database.write(table, open(zip, Manifest.TABLES + table));
            }
            database.finishWriting(manifest);
        } catch (SQLException e) {
            throw new IOException("Cannot fill the database", e);
        }
    }

    private static void unpack(ZipFile zip, ZipEntry entry, Home home) throws IOException {
        String name = entry.getName().substring(Manifest.HOME.length());
        Path target = home.resolve(name).normalize();
        if (Manifest.SETTINGS.contains(name)) {
            home.write(name, zip.getInputStream(entry));
        } else if (target.startsWith(home.resolve(Manifest.ARTIFACTS))) {
            Files.createDirectories(requireNonNull(target.getParent()));
            Files.copy(zip.getInputStream(entry), target, StandardCopyOption.REPLACE_EXISTING);
            for (Path written : Stream.iterate(target, path -> !path.equals(home.folder()), Path::getParent)
                    .toList()) {
                FolderStore.sync(written);
            }
        } else {
            throw new ZipException("it holds " + entry.getName());
        }
    }

    /** {@link ZipFile} does not. */
    private static void checkSums(ZipFile zip) throws IOException {
        for (ZipEntry entry : zip.stream().toList()) {
            try (CheckedInputStream content = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
                content.transferTo(OutputStream.nullOutputStream());
                if (content.getChecksum().getValue() != entry.getCrc()) {
                    throw new ZipException("the checksum of " + entry.getName() + " is wrong");
                }
            }
        }
    }

    /** It closes with the zip file. */
    private static InputStream open(ZipFile zip, String name) throws IOException {
        ZipEntry entry = zip.getEntry(name);
        if (entry == null) {
            throw new ZipException("it lacks " + name);
        }
        return zip.getInputStream(entry);
    }
}
