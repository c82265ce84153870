package dev.recurse.engine.generate;

import dev.recurse.engine.checkpoint.ModelException;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Takes a reply through its segments on a model that runs elsewhere, by the rules that a {@link Batcher} follows. */
public final class RemoteReply {

    /** A token of free text, with its log-probability at the temperature that it was drawn at. */
    public record Token(int id, float logProb) {}

    /** What a reply needs of a model. */
    public interface Model {

        /** Of each allowed token after the context, at temperature 1, and give or take a constant. */
        double[] logits(int[] context, int[] allowed);

        /** Free text, up to and including the first of {@code ends}, or else of {@code budget} tokens. */
        List<Token> write(int[] context, int budget, Set<Integer> ends, double temperature, long seed);
    }

    private RemoteReply() {}

    public static Generated generate(Sequence sequence, Set<Integer> stopTokens, Model model) {
        Reply reply = new Reply(sequence, stopTokens);
        while (!reply.isDone()) {
            int[] context = IntStream.concat(Arrays.stream(sequence.prompt()), Arrays.stream(reply.tokensFrom(0)))
                    .toArray();
            if (reply.allowed().length > 0) {
                reply.choose(model.logits(context, reply.allowed()));
                continue;
            }
            Segment.Free free = reply.openText();
            Set<Integer> ends = new TreeSet<>(stopTokens);
            ends.addAll(free.endTokens());
            long seed = (long) Math.scalb(reply.nextUniform(), 53);
            List<Token> text = model.write(context, free.budget(), ends, sequence.temperature(), seed);
            long beforeEnd =
                    text.stream().takeWhile(token -> !ends.contains(token.id())).count();
            if (text.size() != Math.min(beforeEnd + 1, free.budget())) {
                throw new ModelException(
                        "The server's text of %d tokens ends neither at its first stop token nor at its budget of %d"
                                .formatted(text.size(), free.budget()));
            }
            text.forEach(token -> reply.accept(token.id(), token.logProb()));
        }
        return reply.result();
    }
}
