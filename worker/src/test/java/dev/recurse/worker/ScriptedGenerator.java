package dev.recurse.worker;

import dev.recurse.core.message.Stamp;
import dev.recurse.core.weights.BaseModel;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.engine.generate.Drawn;
import dev.recurse.engine.generate.Generated;
import dev.recurse.engine.generate.Segment;
import dev.recurse.engine.generate.Sequence;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.generate.Generator;
import dev.recurse.worker.text.ModelText;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

/** Replies with given texts, in turn, and remembers what it was asked. The tokenizer is real. */
public final class ScriptedGenerator implements Generator {
    public final List<Sequence> asked = new CopyOnWriteArrayList<>();
    private final ModelText text = ModelText.load(TinyModels.FOLDER.resolve("llama"), Long.MAX_VALUE);
    private final Deque<String> replies;

    public ScriptedGenerator(String... replies) {
        this.replies = new ArrayDeque<>(List.of(replies));
    }

    @Override
    public ModelText text(BaseModel model) {
        return text;
    }

    @Override
    public List<Generated> generate(
            WeightVersion weights, List<Sequence> sequences, boolean repeatable, Priority priority) {
        asked.addAll(sequences);
        return sequences.stream().map(this::reply).toList();
    }

    /** Each character is a token of its own, which is not how the text would be encoded. */
    private Generated reply(Sequence sequence) {
        if (sequence.reply().get(0) instanceof Segment.Choice) {
            return new Generated(
                    new int[0], List.of(), List.of(new Generated.Chosen(0, new double[] {0.75, 0.25})), false);
        }
        int[] tokens = IntStream.concat(
                        replies.remove()
                                .chars()
                                .flatMap(c -> Arrays.stream(text.tokenizer().encode(Character.toString(c)))),
                        IntStream.of(text.tokenizer().endOfTurn()))
                .toArray();
        return new Generated(
                tokens,
                IntStream.range(0, tokens.length)
                        .mapToObj(at -> new Drawn(at, new int[0], -1))
                        .toList(),
                List.of(),
                false);
    }

    @Override
    public void preload(WeightVersion weights) {}

    @Override
    public Stamp stamp(WeightVersion weights) {
        return new Stamp(weights, "scripted");
    }
}
