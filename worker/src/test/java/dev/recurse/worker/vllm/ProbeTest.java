package dev.recurse.worker.vllm;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The probe's rule where two engines round differently, which the stand-in's do not. */
class ProbeTest {

    private static final double NOISE = 0.05;

    private final Random random = new Random(1);
    private final List<double[]> base = moved(Collections.nCopies(16, new double[8]), 3);

    private List<double[]> moved(List<double[]> values, double deviation) {
        return values.stream()
                .map(row -> Arrays.stream(row)
                        .map(value -> value + deviation * random.nextGaussian())
                        .toArray())
                .toList();
    }

    private Optional<String> fault(List<double[]> adapted, List<double[]> serverBase, List<double[]> serverAdapted) {
        return new Probe(List.of(), new int[0], base, adapted).fault(new Probe.Reading(serverBase, serverAdapted), 0.5);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.001, 0.05, 0.5, 5})
    void anHonestServerPassesWhateverTheAdaptersEffect(double effect) {
        for (int trial = 0; trial < 200; trial++) {
            List<double[]> adapted = moved(base, effect);
            assertThat(fault(adapted, moved(base, NOISE), moved(adapted, NOISE)))
                    .isEmpty();
        }
    }

    @Test
    void anIgnoredAdapterShowsAtFiveTimesTheNoiseAndAtTheNoiseIfTheServerRepeatsItself() {
        for (int trial = 0; trial < 200; trial++) {
            List<double[]> server = moved(base, NOISE);
            assertThat(fault(moved(base, 5 * NOISE), server, moved(base, NOISE)))
                    .isPresent();
            assertThat(fault(moved(base, NOISE), server, server)).isPresent();
        }
    }
}
