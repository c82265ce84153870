package dev.recurse.engine.hub;

/** Hears how far a download has come, on the downloading thread. An exception from it ends the download. */
@FunctionalInterface
public interface DownloadProgress {
    DownloadProgress NONE = (file, doneBytes, totalBytes) -> {};

    void update(String file, long doneBytes, long totalBytes);
}
