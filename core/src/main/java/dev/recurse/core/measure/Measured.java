package dev.recurse.core.measure;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one judge did on one data set, at temperature 1 and as it would be served. */
public record Measured(Sample sampled, Sample greedy, List<String> devices) {

    public Measured {
        devices = requireNonNullElse(devices, List.of());
    }

    /** One instance's marks, and its {@code group} if it has one. */
    public record Item(@Nullable String group, Marks marks) {}

    /** Sums the items, which come in the data set's order, by cluster. */
    public static Measured of(List<Item> items) {
        int[] clusterOf = Sample.clusters(items, Item::group);
        return new Measured(
                Sample.of(items.stream().map(item -> item.marks().sampled()).toList(), clusterOf),
                Sample.of(items.stream().map(item -> item.marks().greedy()).toList(), clusterOf),
                items.stream()
                        .flatMap(item -> item.marks().devices().stream())
                        .distinct()
                        .sorted()
                        .toList());
    }
}
