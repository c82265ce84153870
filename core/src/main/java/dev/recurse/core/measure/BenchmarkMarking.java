package dev.recurse.core.measure;

import dev.recurse.core.instance.Verdict;
import java.util.IntSummaryStatistics;
import java.util.function.Predicate;

/** Counts how verdicts stand to raters' votes, to preferences between responses and to ratings. */
final class BenchmarkMarking {
    private BenchmarkMarking() {}

    /** A label with no votes behind it counts as one vote, which makes the balanced F1 ProfBench's macro-F1. */
    static void markVotes(Benchmark.Item item, Tally tally) {
        item.verdicts().forEach((k, verdict) -> {
            Reference.Rule rule = item.reference().rubric().get(k);
            boolean voted = rule.yesVotes() + rule.noVotes() > 0;
            int yes = !voted && rule.label() == Verdict.YES ? 1 : rule.yesVotes();
            int no = !voted && rule.label() == Verdict.NO ? 1 : rule.noVotes();
            tally.add(verdict == Verdict.YES ? Count.VOTE_TRUE_YES : Count.VOTE_FALSE_NO, yes);
            tally.add(verdict == Verdict.YES ? Count.VOTE_FALSE_YES : Count.VOTE_TRUE_NO, no);
        });
    }

    /** The paper's rule: the higher YES rate wins, then the higher YES count. */
    static void markPair(Benchmark.Item preferred, Benchmark.Item other, Tally tally) {
        tally.add(Count.PREFERENCES, 1);
        IntSummaryStatistics ours = met(preferred, rule -> true);
        IntSummaryStatistics theirs = met(other, rule -> true);
        if (ours.getCount() == 0 || theirs.getCount() == 0) {
            return;
        }
        long byRate = ours.getSum() * theirs.getCount() - theirs.getSum() * ours.getCount();
        long lead = byRate != 0 ? byRate : ours.getSum() - theirs.getSum();
        tally.add(Count.JUDGED_PREFERENCES, 1);
        tally.addIf(Count.RIGHT_PREFERENCES, lead > 0);
        tally.addIf(Count.TIED_PREFERENCES, lead == 0);
    }

    /** CheckEval's: a dimension's score is the share of its criteria that are met. */
    static Tally ofDimension(Benchmark.Item item, String dimension) {
        Double rating = item.reference().ratings().get(dimension);
        IntSummaryStatistics met = met(item, rule -> dimension.equals(rule.dimension()));
        return rating == null || met.getCount() == 0 ? Tally.empty() : Tally.ofPoint(met.getAverage(), rating);
    }

    /** Over these criteria, where they have a verdict: 1 for each that speaks for the response. */
    private static IntSummaryStatistics met(Benchmark.Item item, Predicate<Reference.Rule> counted) {
        IntSummaryStatistics met = new IntSummaryStatistics();
        item.verdicts().forEach((k, verdict) -> {
            Reference.Rule rule = item.reference().rubric().get(k);
            if (counted.test(rule)) {
                met.accept((verdict == Verdict.YES) != rule.fault() ? 1 : 0);
            }
        });
        return met;
    }
}
