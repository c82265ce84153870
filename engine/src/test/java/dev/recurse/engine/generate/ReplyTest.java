package dev.recurse.engine.generate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ReplyTest {
    private static final int FIRST_STOP = 1;
    private static final int SECOND_STOP = 2;

    private static Reply reply(double temperature, long seed, Segment... segments) {
        return new Reply(
                new Sequence(new int[] {9}, List.of(segments), temperature, seed), Set.of(FIRST_STOP, SECOND_STOP));
    }

    private static Segment fixed(int... tokens) {
        return new Segment.Fixed(tokens);
    }

    private static Generated feed(Reply reply, int... tokens) {
        Arrays.stream(tokens).forEach(token -> reply.accept(token, -1));
        assertThat(reply.isDone()).isTrue();
        return reply.result();
    }

    @Test
    void aStopTokenOnTheLastPlaceOfTheBudgetIsNoTruncation() {
        Generated stopped = feed(reply(1, 0, new Segment.Free(2, Set.of())), 7, SECOND_STOP);
        Generated cut = feed(reply(1, 0, new Segment.Free(2, Set.of())), 7, 8);

        assertThat(stopped.tokens()).containsExactly(7, SECOND_STOP);
        assertThat(stopped.truncated()).isFalse();
        assertThat(cut.truncated()).isTrue();
    }

    @Test
    void innerFreeTextDropsAStopTokenKeepsAnEndTokenAndIsNeverTruncated() {
        Segment free = new Segment.Free(2, Set.of(5));
        Generated generated =
                feed(reply(1, 0, free, fixed(20), free, fixed(21), free, fixed(22)), 7, FIRST_STOP, 5, 7, 8);

        assertThat(generated.tokens()).containsExactly(7, 20, 5, 21, 7, 8, 22);
        assertThat(generated.drawn()).extracting(Drawn::position).containsExactly(0, 2, 4, 5);
        assertThat(generated.truncated()).isFalse();
    }

    @Test
    void aChoiceDrawsOnlyWhereItsOptionsDiffer() {
        List<int[]> options = List.of(
                new int[] {10, 11, 12, 19}, new int[] {10, 11, 13, 18}, new int[] {10, 14, 15}, new int[] {10, 14, 16});
        Reply reply = reply(0, 0, new Segment.Choice(options));

        assertThat(reply.allowed()).containsExactly(11, 14);
        reply.choose(new double[] {Math.log(0.8), Math.log(0.2)});
        assertThat(reply.allowed()).containsExactly(12, 13);
        reply.choose(new double[] {Math.log(1), Math.log(3)});

        Generated generated = feed(reply);
        assertThat(generated.tokens()).containsExactly(10, 11, 13, 18);
        assertThat(generated.drawn()).extracting(Drawn::position).containsExactly(1, 2);
        assertThat(generated.choices().get(0).option()).isEqualTo(1);
        assertThat(generated.choices().get(0).probabilities())
                .containsExactly(new double[] {0.2, 0.6, 0.1, 0.1}, within(1e-12));
    }

    @Test
    void consecutiveSeedsDrawAChoiceAtItsTemperedProbability() {
        Segment choice = new Segment.Choice(List.of(new int[] {10}, new int[] {11}));
        double share = LongStream.range(0, 4000)
                .mapToInt(seed -> {
                    Reply reply = reply(0.5, seed, choice);
                    reply.choose(new double[] {0, Math.log(2)});
                    return reply.result().choices().get(0).option();
                })
                .average()
                .orElseThrow();

        assertThat(share).isCloseTo(0.8, within(0.02));
    }

    @Test
    void logitsThatAreNotNumbersGiveNoVerdict() {
        Reply reply = reply(0, 0, new Segment.Choice(List.of(new int[] {10}, new int[] {11})));

        assertThatThrownBy(() -> reply.choose(new double[] {0, Double.NaN})).hasMessageContaining("not numbers");
    }
}
