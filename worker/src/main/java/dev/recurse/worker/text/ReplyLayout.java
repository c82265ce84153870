package dev.recurse.worker.text;

import dev.recurse.core.prompt.ReplyScript;
import dev.recurse.engine.generate.Segment;
import dev.recurse.engine.train.ScoredSequence;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/** A {@link ReplyScript} in tokens. */
public record ReplyLayout(List<Segment> segments) {

    /** The most tokens that the reply can have. */
    public int longest() {
        return segments.stream().mapToInt(ReplyLayout::longest).sum();
    }

    /** The least room in which it can be generated. */
    int shortest() {
        return isFree() ? 1 : longest();
    }

    List<Segment> within(int room) {
        return isFree() ? List.of(new Segment.Free(Math.min(room, longest()), Set.of())) : segments;
    }

    /**
     * The reply that takes the given option at each choice and writes no text of its own, scored where the sampler
     * would have drawn.
     */
    public ScoredSequence following(int[] prompt, List<Integer> options) {
        List<Integer> reply = new ArrayList<>();
        List<ScoredSequence.Target> targets = new ArrayList<>();
        Iterator<Integer> next = options.iterator();
        for (Segment segment : segments) {
            if (segment instanceof Segment.Fixed fixed) {
                Arrays.stream(fixed.tokens()).forEach(reply::add);
            } else if (segment instanceof Segment.Choice choice) {
                int[] taken = choice.options().get(next.next());
                for (int depth = 0; depth < taken.length; depth++) {
                    int[] allowed = continuations(choice.options(), taken, depth);
                    if (allowed.length > 1) {
                        targets.add(new ScoredSequence.Target(reply.size(), allowed));
                    }
                    reply.add(taken[depth]);
                }
            }
        }
        return new ScoredSequence(
                prompt, reply.stream().mapToInt(Integer::intValue).toArray(), targets);
    }

    private static int[] continuations(List<int[]> options, int[] taken, int depth) {
        return options.stream()
                .filter(option -> option.length > depth && Arrays.equals(option, 0, depth, taken, 0, depth))
                .mapToInt(option -> option[depth])
                .distinct()
                .toArray();
    }

    private boolean isFree() {
        return segments.size() == 1 && segments.get(0) instanceof Segment.Free;
    }

    private static int longest(Segment segment) {
        if (segment instanceof Segment.Fixed fixed) {
            return fixed.tokens().length;
        }
        if (segment instanceof Segment.Choice choice) {
            return choice.options().stream()
                    .mapToInt(option -> option.length)
                    .max()
                    .orElse(0);
        }
        return ((Segment.Free) segment).budget();
    }
}
