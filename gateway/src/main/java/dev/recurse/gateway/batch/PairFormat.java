package dev.recurse.gateway.batch;

import dev.recurse.core.instance.Turn;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The layout of one line of a DPO file. */
enum PairFormat {
    /** TRL's conversational preference format. */
    TRL,
    /** LlamaFactory's sharegpt format, with ranking. */
    LLAMAFACTORY;

    private record Said(String from, String value) {}

    Map<String, Object> line(List<Turn> prompt, String chosen, String rejected) {
        Map<String, Object> line = new LinkedHashMap<>();
        if (this == TRL) {
            line.put("prompt", prompt);
            line.put("chosen", List.of(new Turn("assistant", chosen)));
            line.put("rejected", List.of(new Turn("assistant", rejected)));
        } else {
            line.put(
                    "conversations",
                    prompt.stream()
                            .map(turn -> new Said(speaker(turn.role()), turn.content()))
                            .toList());
            line.put("chosen", new Said("gpt", chosen));
            line.put("rejected", new Said("gpt", rejected));
        }
        return line;
    }

    private static String speaker(String role) {
        return switch (role) {
            case "user" -> "human";
            case "assistant" -> "gpt";
            default -> role;
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
