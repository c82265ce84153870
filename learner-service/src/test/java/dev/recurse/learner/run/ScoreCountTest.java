package dev.recurse.learner.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.message.Purpose;
import dev.recurse.core.message.TaskKey;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ScoreCountTest {
    @Test
    void eachMeasurementOfATestSetAddsItsSizeOnce() {
        ScoreCount count = new ScoreCount("validation", 6, Map.of("validation", 10, "test", 100)::get);
        assertThat(count.total()).isEqualTo(10);

        count.add(new TaskKey("run", Purpose.VALIDATION, "validation", 6, 3));
        count.add(new TaskKey("run", Purpose.VALIDATION, "test", 6, 0));
        count.add(new TaskKey("run", Purpose.EVALUATION, "test", 6, 0));
        count.add(new TaskKey("run", Purpose.EVALUATION, "test", 0, 0));
        count.add(new TaskKey("run", Purpose.EVALUATION, "test", 0, 1));

        assertThat(count.add(new TaskKey("run", Purpose.EVALUATION, "test", 0, 1)))
                .isFalse();
        assertThat(count.done()).isEqualTo(5);
        assertThat(count.total()).isEqualTo(310);
    }
}
