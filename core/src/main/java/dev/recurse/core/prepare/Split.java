package dev.recurse.core.prepare;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Deals whole clusters into parts, so that each part has its share of every category, as nearly as they allow. */
public final class Split {
    private Split() {}

    /** For each part, its instances. Only the shares' ratios matter. */
    public static List<BitSet> of(List<Unit> clusters, double[] shares, long seed) {
        double scale = clusters.stream().mapToInt(Unit::size).sum()
                / Arrays.stream(shares).sum();
        double[] room = Arrays.stream(shares).map(share -> share * scale).toArray();
        double large = Math.max(1, Arrays.stream(room).min().orElseThrow() / 2);
        List<BitSet> parts = Stream.generate(BitSet::new).limit(shares.length).toList();
        List<Unit> ordered = Unit.strata(clusters, seed).values().stream()
                .flatMap(List::stream)
                .toList();

        // A cluster that could swamp a part goes first, while the small ones can still make up for it.
        List<Unit> first = ordered.stream()
                .filter(cluster -> cluster.size() > large)
                .sorted(Comparator.comparingInt(Unit::size).reversed())
                .toList();
        for (Unit cluster : first) {
            int part = least(shares.length, candidate -> -room[candidate]);
            room[part] -= cluster.size();
            cluster.positions().forEach(parts.get(part)::set);
        }

        // Sainte-Laguë's rule keeps the parts in proportion all the way, and so within each category in turn.
        int[] dealt = new int[shares.length];
        for (Unit cluster : ordered) {
            if (cluster.size() <= large) {
                int part = least(
                        shares.length,
                        candidate -> (dealt[candidate] + cluster.size() / 2.0) / Math.max(0, room[candidate]));
                dealt[part] += cluster.size();
                cluster.positions().forEach(parts.get(part)::set);
            }
        }
        return parts;
    }

    private static int least(int parts, ToDoubleFunction<Integer> cost) {
        return IntStream.range(0, parts)
                .boxed()
                .min(Comparator.comparingDouble(cost))
                .orElseThrow();
    }
}
