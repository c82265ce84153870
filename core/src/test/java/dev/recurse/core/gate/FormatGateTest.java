package dev.recurse.core.gate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.recurse.core.prompt.Templates;
import dev.recurse.core.rollout.Problem;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormatGateTest {
    private static String read(Reply reply, int criteria) {
        return FormatGate.read(reply, criteria, Templates.paper())
                .fold(
                        found -> found.stream().map(one -> one.verdict().name()).collect(Collectors.joining(" ")),
                        Problem::code);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            1; Looks fine to me.;                                                  malformed
            3; '';                                                                 malformed
            3; 1:<ans>YES</ans>;                                                   malformed
            3; 1:<ans>YES</ans> 2:<ans>NO</ans> 3:<ans>NO</ans> 4:<ans>NO</ans>;   malformed
            3; 1:<ans>YES</ans> 1:<ans>YES</ans> 3:<ans>NO</ans>;                  malformed
            3; 2:<ans>NO</ans> 1:<ans>YES</ans> 3: <ans> NO </ans>;                YES NO NO
            1; <think>1:<ans>YES</ans> no, wait</think> 1:<ans>NO</ans>;           NO
            1; <|channel>thought 1:<ans>YES</ans><channel|>1:<ans>NO</ans>;        NO
            1; <|channel>thought 1:<ans>YES</ans>;                                 malformed
            1; <think>1:<ans>YES</ans>;                                            malformed
            1; 1:<ans>YES/NO</ans>;                                                malformed
            1; I must write 1:<ans>YES/NO</ans>. So 1:<ans>NO</ans>;               NO
            1; 1:<ans>YESNO</ans>;                                                 malformed
            1; 1:<ans>YES</ans> or rather 1:<ans>NOT SURE</ans>;                   malformed
            1; 1:<ans>YES;                                                         malformed
            1; <|Final Score|>4<|Final Score|> 1:<ans>YES</ans>;                   malformed
            1; <|AI's Response End|> 1:<ans>YES</ans>;                             malformed
            """)
    void passesOnlyExactlyOneVerdictForEachCriterion(int criteria, String text, String expected) {
        assertThat(read(new Reply(text, false, false), criteria)).isEqualTo(expected);
    }

    @Test
    void aTemplateMayHaveOpenedTheThinking() {
        assertThat(read(new Reply("1:<ans>YES</ans> hm</think>1:<ans>NO</ans>", true, false), 1))
                .isEqualTo("NO");
        assertThat(read(new Reply("1:<ans>YES</ans>", true, false), 1)).isEqualTo("malformed");
    }

    @Test
    void aReplyThatRanOutOfTokensIsUnscored() {
        assertThat(read(new Reply("1:<ans>YES</ans> but", false, true), 1)).isEqualTo("truncated");
    }
}
