package dev.recurse.core.validity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.recurse.core.measure.Count;
import dev.recurse.core.measure.Jackknife;
import dev.recurse.core.measure.Measured;
import dev.recurse.core.measure.Metric;
import dev.recurse.core.measure.Sample;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Simulates the paper's validation: 100 prompts with 4 rollouts each, every 10 of 200 steps. A rollout is wholly good
 * or wholly bad, by its prompt's difficulty and its own luck. Prompts keep their difficulty, which correlates any two
 * checkpoints by 0.55; rollouts that keep their luck too raise that.
 */
class StoppingRuleTest {
    private static final int RUNS = 1000;
    private static final int PROMPTS = 100;
    private static final int CHECKPOINTS = 21;
    private static final double PEAK = 0.742;
    /** The share of variance that gives the paper's interval. */
    private static final double DIFFICULTY = 0.4;

    private static final NormalDistribution NORMAL = NormalDistribution.of(0, 1);
    private static final StoppingRule RULE = new StoppingRule(CHECKPOINTS, 0);

    enum Curve {
        FLAT(step -> PEAK),
        RISING(step -> 0.70 + 0.042 * step / 200),
        PAPER(step -> peakAndThen(step, -0.04 * (step - 130) / 70)),
        COLLAPSE(step -> peakAndThen(step, -0.15 * Math.min(1, (step - 130) / 20.0)));

        @SuppressWarnings("ImmutableEnumChecker")
        private final IntToDoubleFunction pav;

        Curve(IntToDoubleFunction pav) {
            this.pav = pav;
        }

        private static double peakAndThen(int step, double change) {
            return step <= 130 ? 0.66 + (PEAK - 0.66) * step / 130 : PEAK + change;
        }
    }

    private static List<Checkpoint> simulate(Curve curve, double correlation, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        double keepsLuck = Math.sqrt((correlation - 0.55) / 0.45);
        double[] difficulty =
                DoubleStream.generate(random::nextGaussian).limit(PROMPTS).toArray();
        double[] luck =
                DoubleStream.generate(random::nextGaussian).limit(4 * PROMPTS).toArray();
        List<Checkpoint> checkpoints = new ArrayList<>();
        for (int step = 0; step <= 200; step += 10) {
            double bar = NORMAL.inverseCumulativeProbability(curve.pav.applyAsDouble(step));
            int[] good = new int[PROMPTS];
            for (int i = 0; i < luck.length; i++) {
                double own = random.nextDouble() < keepsLuck ? luck[i] : random.nextGaussian();
                good[i / 4] +=
                        Math.sqrt(DIFFICULTY) * difficulty[i / 4] + Math.sqrt(1 - DIFFICULTY) * own < bar ? 1 : 0;
            }
            checkpoints.add(checkpoint(step, good));
        }
        return checkpoints;
    }

    private static Checkpoint checkpoint(int step, int[] good) {
        Map<Count, double[]> columns = new EnumMap<>(Count.class);
        for (Count count :
                List.of(Count.LABELLED, Count.TARGETS, Count.TRUE_YES, Count.FALSE_NO, Count.ABSOLUTE_ERROR)) {
            columns.put(count, new double[good.length]);
        }
        for (int i = 0; i < good.length; i++) {
            columns.get(Count.LABELLED)[i] = 4;
            columns.get(Count.TARGETS)[i] = 4;
            columns.get(Count.TRUE_YES)[i] = good[i];
            columns.get(Count.FALSE_NO)[i] = 4 - good[i];
            columns.get(Count.ABSOLUTE_ERROR)[i] = 4 * (4 - good[i]);
        }
        Sample sample = new Sample(good.length, columns);
        return new Checkpoint(step, new Measured(sample, sample, List.of()), List.of());
    }

    private static boolean stops(List<Checkpoint> run) {
        return IntStream.rangeClosed(1, run.size())
                .anyMatch(seen -> RULE.reason(run.subList(0, seen)).isPresent());
    }

    /** The counts are those of docs/monitor.md. */
    @ParameterizedTest
    @CsvSource({
        "FLAT, 0.55, 41",
        "FLAT, 0.8, 34",
        "RISING, 0.8, 9",
        "PAPER, 0.55, 54",
        "PAPER, 0.8, 110",
        "COLLAPSE, 0.55, 1000"
    })
    void stopsSoManyOfAThousandRuns(Curve curve, double correlation, int documented) {
        long stopped = LongStream.range(0, RUNS)
                .parallel()
                .filter(seed -> stops(simulate(curve, correlation, seed)))
                .count();

        if (curve == Curve.FLAT || curve == Curve.RISING) {
            assertThat(stopped).isLessThanOrEqualTo(RUNS / 20);
        }
        // Another JDK may draw slightly different Gaussians.
        assertThat((double) stopped)
                .isCloseTo(documented, within(3 * Math.sqrt(documented * (1.0 - documented / 1000.0))));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.55, 0.8})
    void simulatesThePapersNoiseAndTheStatedCorrelation(double correlation) {
        double variance = 0;
        double covariance = 0;
        for (int seed = 0; seed < 200; seed++) {
            List<Checkpoint> run = simulate(Curve.FLAT, correlation, seed);
            Sample one = run.get(3).sampled();
            Sample nothing = checkpoint(0, new int[PROMPTS]).sampled();
            double own = Math.pow(Jackknife.pairedError(Metric.PAV, nothing, one), 2);
            variance += own / 200;
            covariance +=
                    (own - Math.pow(Jackknife.pairedError(Metric.PAV, run.get(9).sampled(), one), 2) / 2) / 200;
        }

        assertThat(1.96 * Math.sqrt(variance)).isCloseTo(0.056, within(0.001));
        assertThat(covariance / variance).isCloseTo(correlation, within(0.02));
    }

    @Test
    void actsNeitherBeforeTheFourthCheckpointNorAtTheLastNorOnATinySet() {
        assertThat(RULE.reason(ruined(3, 50))).isEmpty();
        assertThat(RULE.reason(ruined(4, 50)))
                .hasValueSatisfying(
                        reason -> assertThat(reason).startsWith("PAV fell from 1.000 at step 0 to 0.000 at step 3"));
        assertThat(RULE.reason(ruined(CHECKPOINTS, 50))).isEmpty();
        assertThat(RULE.reason(ruined(4, 9))).isEmpty();
    }

    private static List<Checkpoint> ruined(int checkpoints, int prompts) {
        return IntStream.range(0, checkpoints)
                .mapToObj(step -> checkpoint(
                        step,
                        IntStream.range(0, prompts).map(i -> step == 0 ? 4 : 0).toArray()))
                .toList();
    }
}
