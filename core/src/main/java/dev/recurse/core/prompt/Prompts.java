package dev.recurse.core.prompt;

import dev.recurse.core.instance.Evidence;
import dev.recurse.core.instance.Turn;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes the prompts of both passes from a set of templates. */
public final class Prompts {
    private final Templates templates;
    private final Escaper escaper;

    public Prompts(Templates templates) {
        this.templates = templates;
        this.escaper = new Escaper(templates);
    }

    public String judge(Evidence evidence) {
        return Slots.fill(templates.judgePrompt(), slots(evidence));
    }

    public String checker(Evidence evidence, String rollout, Readout readout) {
        Map<String, String> slots = slots(evidence);
        slots.put("judge_reply", escaper.rollout(rollout));
        slots.put("meta_rubrics", numbered(evidence, templates.metaRubric()));
        return Slots.fill(
                switch (readout) {
                    case SCORE -> templates.checkerPrompt();
                    case COUPLED -> templates.coupledCheckerPrompt();
                },
                slots);
    }

    private Map<String, String> slots(Evidence evidence) {
        Map<String, String> slots = new HashMap<>();
        slots.put("conversation_history", conversation(evidence.conversation()));
        slots.put("ai_response", escaper.userText(evidence.response()));
        slots.put("rubrics", numbered(evidence, "<<<k>>>. <<<criterion>>>"));
        return slots;
    }

    private String conversation(List<Turn> turns) {
        if (turns.size() == 1 && turns.get(0).role().equals("user")) {
            return escaper.turn(turns.get(0).content());
        }
        return turns.stream()
                .map(turn -> escaper.turn(turn.role()) + ": " + escaper.turn(turn.content()))
                .collect(Collectors.joining("\n"));
    }

    /** A criterion's further lines are indented, so that none passes for the next criterion. */
    private String numbered(Evidence evidence, String line) {
        List<String> criteria = evidence.criteria();
        return IntStream.range(0, criteria.size())
                .mapToObj(k -> Slots.fill(
                        line,
                        Map.of(
                                "k",
                                String.valueOf(k + 1),
                                "criterion",
                                escaper.userText(criteria.get(k)).replaceAll("\\R", "$0   "))))
                .collect(Collectors.joining("\n"));
    }
}
