package dev.recurse.core.prepare;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** Instances that stay together: a group, or a cluster. Its category is its first instance's, and empty for none. */
public record Unit(String category, List<Integer> positions) {

    /** One for each distinct key, in the order of their first instances. */
    public static List<Unit> of(List<String> categories, IntFunction<Object> keyOf) {
        Map<Object, Unit> units = new LinkedHashMap<>();
        for (int position = 0; position < categories.size(); position++) {
            String category = categories.get(position);
            units.computeIfAbsent(keyOf.apply(position), unused -> new Unit(category, new ArrayList<>(1)))
                    .positions()
                    .add(position);
        }
        return List.copyOf(units.values());
    }

    public int size() {
        return positions.size();
    }

    /** By category, each in a seeded order. */
    static SortedMap<String, List<Unit>> strata(List<Unit> units, long seed) {
        List<Unit> shuffled = new ArrayList<>(units);
        Collections.shuffle(shuffled, new Random(Signature.mix(seed)));
        return shuffled.stream().collect(Collectors.groupingBy(Unit::category, TreeMap::new, Collectors.toList()));
    }
}
