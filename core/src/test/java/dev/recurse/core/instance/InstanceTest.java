package dev.recurse.core.instance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class InstanceTest {
    private static Instance worth(double... points) {
        return new Instance(
                null,
                List.of(),
                "",
                DoubleStream.of(points)
                        .mapToObj(p -> new Criterion("c", p, null))
                        .toList());
    }

    @Test
    void aScoreIsThePointsMetOverThePositivePoints() {
        assertThat(worth(3, 1, -2).score(List.of(Verdict.YES, Verdict.NO, Verdict.NO)))
                .hasValue(0.75);
        assertThat(worth(3, 1, -2).score(List.of(Verdict.NO, Verdict.YES, Verdict.YES)))
                .hasValue(-0.25);
        assertThat(worth(0, -2).score(List.of(Verdict.YES, Verdict.YES))).isEmpty();
    }

    @Test
    void aScoreNeedsAVerdictForEachCriterion() {
        assertThatThrownBy(() -> worth(1, 1).score(List.of(Verdict.YES))).hasMessage("1 verdicts for 2 criteria");
    }
}
