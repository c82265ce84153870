package dev.recurse.core.run;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Which instances a step trains on. It is a function of the step, so a resumed run needs no cursor. */
public final class DataOrder {
    private DataOrder() {}

    /** Each epoch is a new shuffle, and leaves out its last partial batch so that no step has an instance twice. */
    public static List<Integer> batch(long seed, int instances, int batchSize, int step) {
        int stepsPerEpoch = instances / batchSize;
        int first = (step - 1) % stepsPerEpoch * batchSize;
        List<Integer> epoch = shuffled(Seeds.derive(seed, Seeds.Use.DATA_ORDER, (step - 1) / stepsPerEpoch), instances);
        return List.copyOf(epoch.subList(first, first + batchSize));
    }

    public static List<Integer> shuffled(long seed, int instances) {
        List<Integer> order = IntStream.range(0, instances).boxed().collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(order, new Random(seed));
        return order;
    }
}
