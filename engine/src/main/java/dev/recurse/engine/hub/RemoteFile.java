package dev.recurse.engine.hub;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;

/**
 * A file on the hub.
 *
 * @param etag names its blob in the cache: the SHA-256 of a large file, or the Git id of a small one
 */
record RemoteFile(String model, String commit, String name, String etag, long size) {
    boolean matches(Path copy) throws IOException {
        boolean git = etag.length() == 40;
        MessageDigest digest = Digests.start(git ? "SHA-1" : "SHA-256");
        if (git) {
            digest.update(("blob " + size + "\0").getBytes(StandardCharsets.US_ASCII));
        }
        Digests.add(digest, copy);
        return HexFormat.of().formatHex(digest.digest()).equals(etag);
    }
}
