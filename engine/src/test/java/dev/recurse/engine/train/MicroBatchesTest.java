package dev.recurse.engine.train;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MicroBatchesTest {
    private static int[] branch(int trunk, int trunkLength, int branch) {
        return IntStream.range(0, trunkLength + 10)
                .map(i -> i < trunkLength ? trunk : branch)
                .toArray();
    }

    @Test
    void sequencesThatShareAPrefixStayTogether() {
        List<int[]> inputs = List.of(branch(1, 50, 7), branch(2, 20, 7), branch(1, 50, 8), branch(2, 20, 8));

        // The first three in order would fit too.
        assertThat(MicroBatches.plan(inputs, 100)).containsExactly(List.of(0, 2), List.of(1, 3));
        assertThat(MicroBatches.plan(inputs, 110)).containsExactly(List.of(0, 2, 1, 3));
    }

    @Test
    void aSequenceOverTheBudgetSharesItsPassOnlyWithItsOwnPrefixes() {
        List<int[]> inputs = List.of(branch(1, 50, 7), new int[] {1}, branch(1, 50, 7), branch(1, 50, 8), new int[0]);

        assertThat(MicroBatches.plan(inputs, 5)).containsExactly(List.of(1, 0, 2), List.of(3));
    }
}
