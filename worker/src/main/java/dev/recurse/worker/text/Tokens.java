package dev.recurse.worker.text;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Arithmetic on token ids. */
public final class Tokens {
    private Tokens() {}

    /** How many tokens the sequences have, with each shared prefix counted once. */
    public static int distinct(List<int[]> sequences) {
        int count = 0;
        int[] previous = new int[0];
        for (int[] sequence : sequences.stream().sorted(Arrays::compare).toList()) {
            int shared = Arrays.mismatch(previous, sequence);
            count += shared < 0 ? 0 : sequence.length - shared;
            previous = sequence;
        }
        return count;
    }

    public static int[] concat(int[] first, int[] second) {
        return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
    }
}
