package dev.recurse.gateway.chat;

import dev.recurse.core.instance.Criterion;
import dev.recurse.core.instance.Instance;
import dev.recurse.core.instance.Turn;
import dev.recurse.platform.json.Json;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A tool that asks a chat model for a grade. A judge knows only its own template, so the evidence is taken out of the
 * tool's prompt, and the verdict is put into the tool's format.
 *
 * <p>The graded text comes before the criterion in every layout. The last heading of a criterion is therefore the true
 * one, and a response cannot bring its own.
 */
enum Grader {
    /** {@code llm-rubric}, which does not send the question. */
    PROMPTFOO {
        @Override
        Optional<Instance> read(String prompt) {
            return between(prompt, "<Output>\n", "\n</Rubric>")
                    .flatMap(data -> split("", data, "\n</Output>\n<Rubric>\n"));
        }

        @Override
        String answer(boolean met, String reasoning) {
            return Json.text(new Grade(reasoning, met, met ? 1 : 0));
        }
    },

    /** {@code model_graded_qa}, whose markers carry a random code in recent versions. */
    INSPECT {
        @Override
        Optional<Instance> read(String prompt) {
            Matcher first = FIRST_MARKER.matcher(prompt);
            if (!first.find()) {
                return Optional.empty();
            }
            String code = first.group(1);
            if (code != null) {
                Function<String, Optional<String>> field =
                        name -> between(prompt, "\n[BEGIN " + name + code + "]\n", "\n[END " + name + code + "]");
                return field.apply("TASK")
                        .flatMap(task -> field.apply("SUBMISSION")
                                .flatMap(response -> field.apply("CRITERION")
                                        .flatMap(criterion -> instance(task, response, criterion))));
            }
            return between(prompt, "[BEGIN DATA]\n***\n[Task]: ", "\n***\n[END DATA]")
                    .map(data -> data.split(Pattern.quote("\n***\n[Submission]: "), 2))
                    .filter(parts -> parts.length == 2)
                    .flatMap(parts -> split(parts[0], parts[1], "\n***\n[Criterion]: "));
        }

        @Override
        String answer(boolean met, String reasoning) {
            // The reasoning may quote a grade that the response gave itself.
            return GRADE.matcher(reasoning).replaceAll("grade -") + "\n\nGRADE: " + (met ? "C" : "I");
        }
    };

    private static final Pattern GRADE = Pattern.compile("(?i)grade\\s*+:");

    private static final Pattern FIRST_MARKER = Pattern.compile("\\[BEGIN [A-Z]++( \\(\\w++\\))?]\n");

    record Grade(String reason, boolean pass, int score) {}

    /** Empty if the prompt is not this tool's. */
    abstract Optional<Instance> read(String prompt);

    abstract String answer(boolean met, String reasoning);

    private static Optional<String> between(String text, String first, String last) {
        int start = text.indexOf(first);
        int end = text.lastIndexOf(last);
        return start < 0 || end < start + first.length()
                ? Optional.empty()
                : Optional.of(text.substring(start + first.length(), end));
    }

    private static Optional<Instance> split(String question, String data, String heading) {
        int at = data.lastIndexOf(heading);
        return at < 0
                ? Optional.empty()
                : instance(question, data.substring(0, at), data.substring(at + heading.length()));
    }

    private static Optional<Instance> instance(String question, String response, String criterion) {
        if (criterion.isBlank()) {
            return Optional.empty();
        }
        return Optional.of(new Instance(
                null,
                question.isEmpty() ? List.of() : List.of(new Turn("user", question)),
                response,
                List.of(new Criterion(criterion, 1, null))));
    }
}
