package dev.recurse.standalone.bench;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.prompt.Prompts;
import dev.recurse.core.prompt.Templates;
import dev.recurse.worker.text.ModelText;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Made-up instances whose prompts have exactly the benchmark's length, and share nothing but the chat template. */
final class Workload {
    static final int PROMPTS = 4;
    static final int SAMPLES = 8;
    static final int PROMPT_TOKENS = 256;
    static final int REPLY_TOKENS = 64;
    static final int AUDIT_INSTRUCTION_TOKENS = 64;
    static final int AUDIT_TOKENS = 48;

    private static final List<String> WORDS =
            List.of("the", "a", "of", "and", "to", "in", "is", "it", "on", "as", "at", "by", "or", "an", "be", "we");
    private static final String EVIDENCE = "<<<conversation_history>>><<<ai_response>>>\n<<<rubrics>>>";

    private final ModelText text;
    private final Templates templates;
    private final SplittableRandom random = new SplittableRandom(0);

    Workload(ModelText text) {
        this.text = text;
        Templates compact = Templates.compact();
        String instruction =
                padded(AUDIT_INSTRUCTION_TOKENS, words -> text.tokenizer().encode(words).length);
        String checker = EVIDENCE + "\n<<<judge_reply>>>" + instruction;
        templates = new Templates(
                EVIDENCE, checker, checker, compact.metaRubric(), compact.finding(), List.of(), List.of());
    }

    Templates templates() {
        return templates;
    }

    /** A new instance each time, with labels so that it can be validated on. */
    Map<String, Object> instance(int criteria) {
        List<String> rubric = IntStream.range(0, criteria)
                .mapToObj(k -> "It is " + WORDS.get(k) + ".")
                .toList();
        return Map.of(
                "response",
                response(rubric),
                "rubric",
                rubric.stream()
                        .map(criterion -> Map.of("criterion", criterion, "label", true))
                        .toList());
    }

    int[] prompt() {
        List<String> rubric = List.of("It is.");
        return prompt(response(rubric), rubric);
    }

    private String response(List<String> rubric) {
        return padded(PROMPT_TOKENS, words -> prompt(words, rubric).length);
    }

    private int[] prompt(String response, List<String> rubric) {
        return text.tokenizer().prompt(new Prompts(templates).judge(new Evidence(List.of(), response, rubric)), false);
    }

    /** Exact for a vocabulary that has each of the words as a token, and otherwise a little over. */
    private String padded(int tokens, ToIntFunction<String> length) {
        StringBuilder words = new StringBuilder();
        while (length.applyAsInt(words.toString()) < tokens) {
            words.append(' ').append(WORDS.get(random.nextInt(WORDS.size())));
        }
        return words.toString();
    }
}
