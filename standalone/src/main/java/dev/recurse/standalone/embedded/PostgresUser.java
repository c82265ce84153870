package dev.recurse.standalone.embedded;

import dev.recurse.standalone.home.Failure;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Who PostgreSQL runs as. It refuses to run as root, so root needs one of two ways to start it as someone else. */
public enum PostgresUser {
    /** An ordinary user. */
    SELF(""),
    /** Root in a user namespace, where it has no powers and goes by another id. Its files stay its own. */
    NAMESPACE("unshare --user"),
    /**
     * Where user namespaces are blocked, as in most containers: the user nobody, who keeps only the right to pass
     * file permissions, because the home folder is closed to all but root.
     */
    NOBODY("setpriv --reuid=65534 --regid=65534 --clear-groups --securebits=+no_setuid_fixup"
            + " --inh-caps=+dac_override --ambient-caps=+dac_override");

    private static final int NOBODY_ID = 65_534;

    private final String prefix;

    PostgresUser(String prefix) {
        this.prefix = prefix;
    }

    public static PostgresUser detect() {
        return Stream.of(values())
                .filter(PostgresUser::works)
                .findFirst()
                .orElseThrow(() -> new Failure("PostgreSQL does not run as root, and neither unshare nor setpriv"
                        + " can start it as another user here; run RecurSE as an ordinary user"));
    }

    boolean works() {
        try {
            Process id = new ProcessBuilder(command(List.of("id", "-u")))
                    .redirectErrorStream(true)
                    .start();
            String output = new String(id.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            return id.onExit().join().exitValue() == 0 && !output.strip().equals("0");
        } catch (IOException notInstalled) {
            return false;
        }
    }

    List<String> command(List<String> words) {
        return Stream.concat(Stream.of(prefix.split(" ", -1)).filter(word -> !word.isEmpty()), words.stream())
                .toList();
    }

    /** PostgreSQL insists on owning its data, which may last have been used in the other way. */
    void takeOver(Path data) throws IOException {
        Integer owner = this == NOBODY ? NOBODY_ID : 0;
        if (this == SELF || owner.equals(Files.getAttribute(data, "unix:uid"))) {
            return;
        }
        try (Stream<Path> files = Files.walk(data)) {
            // The folder itself comes last, as the sign that all of it is done.
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.setAttribute(file, "unix:uid", owner, LinkOption.NOFOLLOW_LINKS);
                Files.setAttribute(file, "unix:gid", owner, LinkOption.NOFOLLOW_LINKS);
            }
        }
    }
}
