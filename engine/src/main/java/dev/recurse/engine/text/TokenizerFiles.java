package dev.recurse.engine.text;

import dev.recurse.engine.checkpoint.ModelException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The files of a model's folder that say how its text is written. */
final class TokenizerFiles {
    private final Path folder;
    private final JsonNode config;

    TokenizerFiles(Path folder) {
        this.folder = folder;
        this.config = optional("tokenizer_config.json");
    }

    JsonNode definition() {
        if (!Files.exists(folder.resolve("tokenizer.json"))) {
            throw new ModelException("The model has no tokenizer.json. Save its tokenizer with save_pretrained.");
        }
        return optional("tokenizer.json");
    }

    /** As in transformers, chat_template.jinja outranks the tokenizer's configuration. */
    String template() {
        Path file = folder.resolve("chat_template.jinja");
        if (Files.exists(file)) {
            return text(file);
        }
        JsonNode template = config.path("chat_template");
        if (template.isString()) {
            return template.asString();
        }
        return template.valueStream()
                .filter(named -> named.path("name").asString("").equals("default"))
                .map(named -> named.required("template").asString())
                .findFirst()
                .orElseThrow(() -> new ModelException("The model has no chat template, in chat_template.jinja or "
                        + "tokenizer_config.json. Use its instruction-tuned version."));
    }

    /** The text of bos_token, eos_token and their like. */
    Map<String, String> specialTokens() {
        Map<String, String> tokens = new HashMap<>();
        config.forEachEntry((name, token) -> {
            JsonNode text = token.isObject() ? token.path("content") : token;
            if (name.endsWith("_token") && text.isString()) {
                tokens.put(name, text.asString());
            }
        });
        return tokens;
    }

    /** Each of these places may hold one id or a list, and none is always complete. */
    List<Integer> configuredStops() {
        JsonNode model = optional("config.json");
        return Stream.of(optional("generation_config.json"), model, model.path("text_config"))
                .map(place -> place.path("eos_token_id"))
                .flatMap(ids -> ids.isArray() ? ids.valueStream() : Stream.of(ids))
                .filter(JsonNode::isInt)
                .map(JsonNode::asInt)
                .toList();
    }

    private JsonNode optional(String name) {
        Path file = folder.resolve(name);
        try {
            return JsonMapper.shared().readTree(Files.exists(file) ? text(file) : "{}");
        } catch (JacksonException e) {
            throw new ModelException(name + " is not JSON: " + e.getOriginalMessage(), e);
        }
    }

    private static String text(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new ModelException("Cannot read " + file.getFileName() + ": " + e, e);
        }
    }
}
