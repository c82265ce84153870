package dev.recurse.engine.hub;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/** Stands in for the commit of a model in a folder: equal for equal files, wherever they lie. */
final class FolderFingerprint {
    private record Stamp(String name, long size, FileTime modified) {}

    private record Known(List<Stamp> stamps, String sha256) {}

    private static final Map<Path, Known> KNOWN = new ConcurrentHashMap<>();

    private FolderFingerprint() {}

    /** Reads the files again only if a size or a modification time has changed. */
    static String of(Path folder, List<String> files) throws IOException {
        List<Stamp> stamps = new ArrayList<>();
        for (String name : new TreeSet<>(files)) {
            Path file = folder.resolve(name);
            stamps.add(new Stamp(name, Files.size(file), Files.getLastModifiedTime(file)));
        }
        Path key = folder.toRealPath();
        Known known = KNOWN.get(key);
        if (known == null || !known.stamps().equals(stamps)) {
            MessageDigest digest = Digests.start("SHA-256");
            for (Stamp stamp : stamps) {
                digest.update((stamp.name() + "\0" + stamp.size() + "\0").getBytes(StandardCharsets.UTF_8));
                Digests.add(digest, folder.resolve(stamp.name()));
            }
            known = new Known(stamps, HexFormat.of().formatHex(digest.digest()));
            KNOWN.put(key, known);
        }
        return known.sha256();
    }
}
