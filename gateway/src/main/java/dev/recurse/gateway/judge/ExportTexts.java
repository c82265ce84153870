package dev.recurse.gateway.judge;

import dev.recurse.core.export.ExportRequest;
import dev.recurse.gateway.http.Columns;
import dev.recurse.platform.json.Json;
import java.util.Map;
import java.util.stream.Collectors;

/** What an export holds beside the model's own files. */
final class ExportTexts {

    private ExportTexts() {}

    static Map<String, String> of(JudgeCard card, ExportRequest.Kind kind) {
        return Map.of(
                "README.md", readme(card, kind),
                "judge.json", pretty(card),
                "templates.json", pretty(card.spec().templates()));
    }

    private static String pretty(Object value) {
        return Columns.tree(Json.text(value)).toPrettyString() + "\n";
    }

    /** A model card, with the front matter that the hub reads. */
    private static String readme(JudgeCard card, ExportRequest.Kind kind) {
        boolean peft = kind == ExportRequest.Kind.PEFT;
        return """
                ---
                library_name: %s
                %spipeline_tag: text-generation
                tags: [llm-judge, recurse]
                ---

                # %s

                A rubric judge, exported from RecurSE as %s.

                - Base model: `%s` at `%s`. Its licence applies to these weights too.
                - Training: %s
                - Labels that taught it: %s

                `judge.json` has its settings and what has been measured of it. It gives its verdicts only to the
                prompts in `templates.json`, in the %s format. RecurSE's `scripts/export/judge.py` shows how.
                """.formatted(
                        peft ? "peft" : "transformers",
                        card.model().startsWith("/") ? "" : "base_model: " + card.model() + "\n",
                        card.judge(),
                        peft ? "a PEFT adapter" : "a whole model",
                        card.model(),
                        card.modelCommit(),
                        card.run() == null ? "none" : "step %d of the run `%s`".formatted(card.step(), card.run()),
                        card.labelSources().isEmpty()
                                ? "none"
                                : card.labelSources().stream()
                                        .map(source -> "`%s` (%s)".formatted(source.dataset(), source.kind()))
                                        .collect(Collectors.joining(", ")),
                        card.spec().format());
    }
}
