package dev.recurse.gateway.instance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.gateway.TestGateway;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class InstanceFileTest {
    private static final String GOOD = "{'response':'','rubric':['a',{'criterion':'b','label':true}]}";

    @TempDir
    Path folder;

    @Test
    void countsAFileWithAByteOrderMarkCarriageReturnsAndBlankLines() throws IOException {
        assertThat(check("\uFEFF" + GOOD + "\r\n\r\n  \n" + GOOD))
                .isEqualTo(new Intake.Summary(2, 4, 2, true, List.of()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'rubric':['a']}                                               | : response is required
            {'response':7,'rubric':['a']}                                  | : response must be a string
            {'response':''}                                                | : rubric is required
            {'response':'','rubric':'a'}                                   | : rubric must be an array
            {'response':'','rubric':[]}                                    | : rubric needs at least one
            {'response':'','rubric':['a',' ']}                             | : rubric[1] is blank
            {'response':'','rubric':[null]}                                | : rubric[0] must be a string, or
            {'response':'','rubric':[{'text':'a'}]}                        | : rubric[0].criterion is required
            {'response':'','rubric':[{'criterion':'a','label':'yes'}]}     | : rubric[0].label must be true or false
            {'response':'','rubric':[{'criterion':'a','points':'2'}]}      | : rubric[0].points must be a number
            {'response':'','rubric':[{'criterion':'a','points':1e999}]}    | : rubric[0].points must be a number
            {'response':'','rubric':[{'criterion':'a','votes':[1]}]}       | : rubric[0].votes must be an array of
            {'response':'','rubric':[{'criterion':'a','labelSource':'x'}]} | : rubric[0].labelSource must be model,
            {'id':[],'response':'','rubric':['a']}                         | : id must be a string or
            {'metadata':1,'response':'','rubric':['a']}                    | : metadata must be an object
            {'x':1,'metadata':{'x':2},'response':'','rubric':['a']}        | : x cannot be kept in metadata
            {'prompt':'','messages':[],'response':'','rubric':['a']}       | : messages replaces prompt
            {'messages':['hi'],'response':'','rubric':['a']}               | : messages[0] must be an object
            {'messages':[{'role':'user'}],'response':'','rubric':['a']}    | : messages[0].content is required
            {'response':'a                                                 | ` is not valid JSON`
            'text'                                                         | ` must be a JSON object`
            {}{}                                                           | ` holds more than one JSON value`
            """)
    void namesTheLineAndTheField(String line, String message) {
        assertThatThrownBy(() -> check(GOOD + "\n\n" + line + "\n" + GOOD))
                .isInstanceOf(InvalidFileException.class)
                .hasMessageStartingWith("line 3" + message);
    }

    @Test
    void namesWhatAFileIsWhenItIsNotJsonl() {
        assertThatThrownBy(() -> check("\n")).hasMessageContaining("no instances");
        assertThatThrownBy(() -> check("[" + GOOD + "]")).hasMessageContaining("a JSON array");
        assertThatThrownBy(() -> check(GOOD.getBytes(StandardCharsets.UTF_16))).hasMessageContaining("UTF-16");
        assertThatThrownBy(() -> check("{\"é\":1}".getBytes(StandardCharsets.ISO_8859_1)))
                .hasMessage("line 1 is not UTF-8 text");
    }

    @Test
    void holdsToTheLimits() throws IOException {
        String rubric = "{'response':'','rubric':['a'%s]}";
        assertThat(check(String.format(rubric, ",'a'".repeat(199))).criteria()).isEqualTo(200);
        assertThatThrownBy(() -> check(String.format(rubric, ",'a'".repeat(200))))
                .hasMessageContaining("recurse.limits.criteria");
        assertThatThrownBy(() -> check(GOOD + "\n" + " ".repeat(4 << 20) + GOOD))
                .hasMessageStartingWith("line 2 is over the limit");
    }

    @Test
    void warnsOfEachOtherFieldOnceAndOfOnlySoMany() throws IOException {
        String line =
                "{'source':1,'response':'','rubric':[{'criterion':'a','lable':true},{'criterion':'b','lable':true}]}";
        assertThat(check(GOOD + "\n" + line + "\n" + line).warnings())
                .containsExactly(
                        "\"source\" (first on line 2) is not a known field, and is kept as metadata",
                        "\"rubric[].lable\" (first on line 2) is not a known field, and is kept as metadata");

        String many = IntStream.range(0, 50)
                .mapToObj(i -> "{'f" + i + "':1," + GOOD.substring(1))
                .collect(Collectors.joining("\n"));
        assertThat(check(many).warnings()).hasSize(21).last().asString().startsWith("More unknown fields");
    }

    @Test
    void theApiDescriptionListsTheFieldsThatAreRead() {
        JsonNode schemas = TestGateway.shared().get("/v3/api-docs").expect(200).at("/components/schemas");
        assertThat(schemas.at("/Instance/properties").propertyNames())
                .hasSameElementsAs(InstanceReader.INSTANCE_FIELDS);
        assertThat(schemas.at("/Criterion/properties").propertyNames())
                .hasSameElementsAs(InstanceReader.CRITERION_FIELDS);
        assertThat(schemas.at("/Message/properties").propertyNames()).hasSameElementsAs(InstanceReader.MESSAGE_FIELDS);
    }

    private Intake.Summary check(String text) throws IOException {
        return check(TestGateway.quoted(text).getBytes(StandardCharsets.UTF_8));
    }

    private Intake.Summary check(byte[] bytes) throws IOException {
        return InstanceFile.check(Files.write(folder.resolve("file"), bytes));
    }
}
