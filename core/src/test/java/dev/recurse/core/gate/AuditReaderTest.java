package dev.recurse.core.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.prompt.Readout;
import dev.recurse.core.prompt.Templates;
import dev.recurse.core.rollout.Problem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditReaderTest {
    private static String read(String text, Readout readout) {
        return AuditReader.read(
                        new Reply(text.replace("#", Templates.FINAL_SCORE), false, false),
                        readout,
                        2,
                        Templates.paper())
                .fold(String::valueOf, Problem::code);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            '# 3 #';                                   3.0
            '#0#';                                     0.0
            0: none right, 4: all right. So #1#;       1.0
            I could say #4# but #2#;                   2.0
            <think>#4#</think>;                        malformed
            4;                                         malformed
            '#4';                                      malformed
            '#4# #45#';                                malformed
            '#4# #3.5#';                               malformed
            '#4# #-1#';                                malformed
            '#4# #5#';                                 malformed
            """)
    void readsOneDigitFromTheLastBlockAndNeverAnEarlierOne(String text, String expected) {
        assertThat(read(text, Readout.SCORE)).isEqualTo(expected);
    }

    @Test
    void theCoupledScoreIsFourTimesTheShareOfYes() {
        assertThat(read("1:<ans>YES</ans> 2:<ans>NO</ans>", Readout.COUPLED)).isEqualTo("2.0");
        assertThat(read("1:<ans>YES</ans>", Readout.COUPLED)).isEqualTo("malformed");
    }
}
