package dev.recurse.core.prepare;

import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A text's MinHash. The share of places in which two signatures agree estimates the Jaccard similarity of their texts'
 * word pairs, with a standard error of at most 0.045.
 */
final class Signature {
    /** Each holds three places. Two texts are compared if they agree in a whole band. */
    static final int BANDS = 42;

    private static final int PLACES = 3 * BANDS;
    private static final long ONES = 0x0001_0001_0001L;
    private static final long LOW_BITS = 0x7FFF * ONES;
    private static final long[] MULTIPLIERS =
            new SplittableRandom(0).longs(PLACES).map(bits -> bits | 1).toArray();

    /** Scripts that are written without spaces count a character as a word, and so does a symbol. */
    private static final String UNSPACED =
            "\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}\\p{IsThai}\\p{IsLao}\\p{IsKhmer}\\p{IsMyanmar}";

    private static final Pattern WORD = Pattern.compile("[a-z0-9]++(?![\\p{L}\\p{M}\\p{N}])|[\\p{L}\\p{M}\\p{N}&&[^"
            + UNSPACED + "]]++|[\\p{L}\\p{M}\\p{N}\\p{S}]");

    private final long[] bands;

    private Signature(long[] bands) {
        this.bands = bands;
    }

    /** The order of the texts does not matter, nor do case, spacing and punctuation. */
    static Signature of(List<String> texts) {
        long[] least = new long[PLACES];
        Arrays.fill(least, Long.MAX_VALUE);
        for (String text : texts) {
            Matcher words = WORD.matcher(
                    Normalizer.normalize(text, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT));
            long previous = 0;
            while (words.find()) {
                long word = mix(words.group().hashCode() + (1L << 32));
                lower(least, previous, word);
                previous = word;
            }
            lower(least, previous, 0);
        }
        long[] bands = new long[BANDS];
        for (int place = 0; place < PLACES; place++) {
            bands[place / 3] = (bands[place / 3] << 16) | (mix(least[place]) & 0xFFFF);
        }
        return new Signature(bands);
    }

    private static void lower(long[] least, long first, long second) {
        long pair = mix(31 * first + second + 1);
        for (int place = 0; place < PLACES; place++) {
            least[place] = Math.min(least[place], pair * MULTIPLIERS[place]);
        }
    }

    static long mix(long bits) {
        return new SplittableRandom(bits).nextLong();
    }

    long band(int band) {
        return bands[band];
    }

    /** Whether {@link #similarity} is at least so much, counting a band's places at once and giving up early. */
    boolean resembles(Signature other, double similarity) {
        long differing = 0;
        for (int band = 0; band < BANDS; band++) {
            long bits = bands[band] ^ other.bands[band];
            // Adding 0x7FFF carries into a place's top bit unless the rest of it is 0.
            differing += ((((bits & LOW_BITS) + LOW_BITS) | bits) >>> 15) & ONES;
            if ((band == BANDS / 2 || band == BANDS - 1)
                    && (double) (PLACES - (((differing * ONES) >>> 32) & 0xFFFF)) / PLACES < similarity) {
                return false;
            }
        }
        return true;
    }

    double similarity(Signature other) {
        int same = 0;
        for (int band = 0; band < BANDS; band++) {
            long differing = bands[band] ^ other.bands[band];
            for (int shift = 0; shift < 48; shift += 16) {
                same += ((differing >>> shift) & 0xFFFF) == 0 ? 1 : 0;
            }
        }
        return (double) same / PLACES;
    }
}
