package dev.recurse.standalone.bench;

import dev.recurse.core.request.Checks;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** How often some work is done to warm it up, and then how often it is timed. */
public record Repeats(int untimed, int timed) {
    public Repeats {
        Checks.between("--warm-ups", untimed, 0, 1000);
        Checks.between("--repeats", timed, 1, 1000);
    }

    int all() {
        return untimed + timed;
    }

    List<Timing> of(Supplier<Timing> work) {
        return Stream.generate(work).limit(all()).toList().subList(untimed, all());
    }
}
