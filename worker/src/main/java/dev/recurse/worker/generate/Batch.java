package dev.recurse.worker.generate;

import dev.recurse.core.weights.WeightVersion;
import dev.recurse.engine.generate.Generated;
import dev.recurse.engine.generate.Sequence;
import dev.recurse.worker.device.Priority;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Gathers an instance's sequences, so that they go to the device together and share their prefix there. */
public final class Batch {
    private final List<Sequence> sequences = new ArrayList<>();
    private List<Generated> replies = List.of();

    /** Returns what gives the sequence's reply, once the batch has been generated. */
    public Supplier<Generated> add(Sequence sequence) {
        int index = sequences.size();
        sequences.add(sequence);
        return () -> replies.get(index);
    }

    public void generate(Generator generator, WeightVersion weights, boolean repeatable, Priority priority) {
        replies = generator.generate(weights, sequences, repeatable, priority);
    }
}
