package dev.recurse.core.measure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BootstrapTest {
    private final Bootstrap bootstrap = Bootstrap.seeded(1);

    /** Clusters of so many criteria, which are all right or all wrong. */
    private static Sample sample(int clusters, int criteria, IntPredicate right) {
        double[] hits = new double[clusters];
        double[] misses = new double[clusters];
        IntStream.range(0, clusters).forEach(i -> (right.test(i) ? hits : misses)[i] = criteria);
        return new Sample(clusters, Map.of(Count.TRUE_YES, hits, Count.FALSE_NO, misses));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 50})
    void givesTheBinomialIntervalOfItsClustersHoweverLargeTheyAre(int criteria) {
        Estimate estimate = bootstrap
                .estimates(sample(400, criteria, i -> i < 200), List.of(Metric.RULE_ACCURACY))
                .get(Metric.RULE_ACCURACY);

        assertThat(estimate.low()).isCloseTo(0.451, within(0.004));
        assertThat(estimate.high()).isCloseTo(0.549, within(0.004));
    }

    @Test
    void pairsInstancesAndAgreesWithMcNemarsExactTest() {
        // 10 instances became right and 2 wrong: p = 2 × (1 + 12 + 66) / 4096.
        Gain gain = bootstrap.gain(
                Metric.RULE_ACCURACY, sample(100, 1, i -> i < 50), sample(100, 1, i -> i >= 2 && i < 60));

        assertThat(gain.value()).isCloseTo(0.08, within(1e-9));
        assertThat(gain.p()).isCloseTo(0.0386, within(0.006));
        assertThat(Gain.rose(gain)).isTrue();
    }

    @Test
    void claimsNothingFromAHandfulOfInstancesOrFromEqualJudges() {
        Sample right = sample(4, 20, i -> true);

        assertThat(Gain.rose(bootstrap.gain(Metric.RULE_ACCURACY, sample(4, 20, i -> false), right)))
                .isFalse();
        assertThat(bootstrap.gain(Metric.RULE_ACCURACY, right, right)).isEqualTo(new Gain(0, 0, 0, 1));
    }

    @ParameterizedTest
    @ValueSource(ints = {20, 100, 300})
    void agreesWithTheJackknife(int clusters) {
        Random random = new Random(clusters);
        Sample before = sample(clusters, 3, i -> random.nextDouble() < 0.7);
        Sample after = sample(clusters, 2, i -> random.nextDouble() < 0.6);

        assertThat(Jackknife.pairedError(Metric.RULE_ACCURACY, before, after)
                        / bootstrap.pairedError(Metric.RULE_ACCURACY, before, after))
                .isCloseTo(1, within(0.05));
    }
}
