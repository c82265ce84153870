package dev.recurse.standalone.backup;

import java.util.List;
import java.util.Map;

/**
 * What a backup's zip file says of itself. Beside it are {@code tables/NAME} in the text format of PostgreSQL's COPY,
 * which outlasts its major versions, and {@code home/PATH} for the home folder's files.
 *
 * @param schema the last migration that the database had
 * @param sequences the last value of each that has been used
 */
record Manifest(String schema, Map<String, Long> sequences) {
    static final String ENTRY = "recurse-backup.json";
    static final String TABLES = "tables/";
    static final String HOME = "home/";
    static final String ARTIFACTS = "artifacts";
    /** What is kept of a home folder beside its database and its artifacts. */
    static final List<String> SETTINGS = List.of("admin-key", "recurse.yml");
}
