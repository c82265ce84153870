package dev.recurse.worker.vllm;

import dev.recurse.engine.generate.RemoteReply;
import dev.recurse.worker.device.Waits;
import java.nio.IntBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;

/** A group's rollouts mostly reach a choice by the same tokens, and the server is asked about it only once. */
final class SharedChoices implements RemoteReply.Model {

    /** A buffer is equal to another by its content, which an array is not. */
    private record Question(IntBuffer context, IntBuffer allowed) {}

    private final RemoteReply.Model model;
    private final Map<Question, FutureTask<double[]>> answers = new ConcurrentHashMap<>();

    SharedChoices(RemoteReply.Model model) {
        this.model = model;
    }

    @Override
    public double[] logits(int[] context, int[] allowed) {
        FutureTask<double[]> answer = answers.computeIfAbsent(
                new Question(IntBuffer.wrap(context), IntBuffer.wrap(allowed)),
                unused -> new FutureTask<>(() -> model.logits(context, allowed)));
        // Only the first call runs it.
        answer.run();
        return Waits.orCancel(answer);
    }

    @Override
    public List<RemoteReply.Token> write(int[] context, int budget, Set<Integer> ends, double temperature, long seed) {
        return model.write(context, budget, ends, temperature, seed);
    }
}
