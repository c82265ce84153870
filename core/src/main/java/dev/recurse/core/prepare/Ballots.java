package dev.recurse.core.prepare;

import dev.recurse.core.instance.Verdict;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The verdicts that one criterion got, from a panel's judges or from one judge's rollouts. Unscored is no vote. */
public record Ballots(int yes, int no) {
    public static final Ballots NONE = new Ballots(0, 0);

    public Ballots with(@Nullable Verdict verdict) {
        return new Ballots(yes + (verdict == Verdict.YES ? 1 : 0), no + (verdict == Verdict.NO ? 1 : 0));
    }

    /**
     * The verdict of more than half of a panel, if there is one. A member without a verdict still has its seat, so
     * that no label rests on the one judge whose reply happened to parse.
     */
    public Optional<Verdict> majorityOf(int seats) {
        return 2 * Math.max(yes, no) > seats ? Optional.of(Verdict.of(yes > no)) : Optional.empty();
    }

    /** Without a majority the tie-breaker decides, provided that a member of the panel said the same. */
    public Optional<Verdict> label(int seats, @Nullable Verdict tieBreaker) {
        return majorityOf(seats)
                .or(() -> Optional.ofNullable(tieBreaker).filter(verdict -> (verdict == Verdict.YES ? yes : no) > 0));
    }

    /** The minority's votes. It is 0 if they all agree. */
    public int dissent() {
        return Math.min(yes, no);
    }
}
