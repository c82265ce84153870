package dev.recurse.core.prepare;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.ToIntFunction;

/** Samples whole groups, category by category. */
public final class Strata {
    private Strata() {}

    /** So many groups, with each category's in proportion to its size. The largest remainders round up. */
    public static BitSet inProportion(List<Unit> groups, int wanted, long seed) {
        List<List<Unit>> strata = new ArrayList<>(Unit.strata(groups, seed).values());
        // Shuffled, so that among equal remainders the alphabet does not choose.
        Collections.shuffle(strata, new Random(Signature.mix(seed)));
        strata.sort(Comparator.comparingLong(stratum -> -((long) stratum.size() * wanted % groups.size())));
        ToIntFunction<List<Unit>> whole = stratum -> (int) ((long) stratum.size() * wanted / groups.size());
        int left = wanted - strata.stream().mapToInt(whole).sum();
        BitSet chosen = new BitSet();
        for (int i = 0; i < strata.size(); i++) {
            take(strata.get(i), whole.applyAsInt(strata.get(i)) + (i < left ? 1 : 0), chosen);
        }
        return chosen;
    }

    /** So many groups of each category, or all that it has. */
    public static BitSet evenly(List<Unit> groups, int perCategory, long seed) {
        BitSet chosen = new BitSet();
        Unit.strata(groups, seed).values().forEach(stratum -> take(stratum, perCategory, chosen));
        return chosen;
    }

    private static void take(List<Unit> stratum, int groups, BitSet chosen) {
        stratum.stream().limit(groups).forEach(group -> group.positions().forEach(chosen::set));
    }
}
