package dev.recurse.core.loop;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the database said, at one moment, that a run needs of the artifact store. What is spent by it stays spent
 * whatever the run does afterwards, so it can be acted on late, and by any learner.
 *
 * @param committed the last step that was
 * @param over whether no further step can come. A failed run can be resumed, so it is not over.
 * @param needed addresses of files or folders
 */
public record Holdings(int committed, boolean over, Set<String> needed) {
    /** Ends the name of a file while it is being written. */
    public static final String PARTIAL = ".partial";

    /** A step's file or folder, as in {@code runs/ID/optimizer-7-DIGEST}. No other name is ever removed. */
    private static final Pattern OF_A_STEP = Pattern.compile("(runs/[^/]+/[a-z]+-(\\d{1,9})-[^/]+)(/.+)?");

    /** The files and folders that can go, given the addresses of the run's files. */
    public List<String> spent(Collection<String> files) {
        return files.stream().flatMap(file -> spent(file).stream()).distinct().toList();
    }

    private Optional<String> spent(String file) {
        Matcher name = OF_A_STEP.matcher(file);
        // A later step may be on its way to its commit.
        if (!name.matches() || (!over && Integer.parseInt(name.group(2)) > committed)) {
            return Optional.empty();
        }
        if (file.endsWith(PARTIAL)) {
            return Optional.of(file);
        }
        String entry = name.group(1);
        boolean used = needed.contains(entry) || needed.stream().anyMatch(address -> address.startsWith(entry + "/"));
        return used ? Optional.empty() : Optional.of(entry);
    }
}
