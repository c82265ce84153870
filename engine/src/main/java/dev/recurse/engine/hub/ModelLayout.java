package dev.recurse.engine.hub;

import dev.recurse.engine.checkpoint.ModelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Which of a model's files we need. A repository often holds the same weights in several other formats. */
public final class ModelLayout {
    static final String WEIGHTS = "model.safetensors";
    static final String INDEX = "model.safetensors.index.json";
    static final List<String> REQUIRED = List.of("config.json", "tokenizer.json", "tokenizer_config.json");
    static final List<String> OPTIONAL = List.of("generation_config.json", "chat_template.jinja");

    private ModelLayout() {}

    /** Every needed file but the weights. Refuses a model that lacks one. */
    static List<String> smallFiles(String model, Predicate<String> exists) {
        if (!exists.test(WEIGHTS) && !exists.test(INDEX)) {
            throw new ModelException(("%s has no safetensors weights (%s or %s). "
                            + "Load it with transformers and write it out with save_pretrained.")
                    .formatted(model, WEIGHTS, INDEX));
        }
        for (String file : REQUIRED) {
            if (!exists.test(file)) {
                throw new ModelException(
                        "%s has no %s. Save the model and its tokenizer with save_pretrained.".formatted(model, file));
            }
        }
        List<String> files = new ArrayList<>(REQUIRED);
        OPTIONAL.stream().filter(exists).forEach(files::add);
        if (!exists.test(WEIGHTS)) {
            files.add(INDEX);
        }
        return files;
    }

    /** The weights' files, for a folder that holds the small files. */
    public static List<String> weightFiles(Path folder) {
        Path index = folder.resolve(INDEX);
        if (Files.exists(folder.resolve(WEIGHTS)) || !Files.exists(index)) {
            return List.of(WEIGHTS);
        }
        try {
            List<String> shards = JsonMapper.shared()
                    .readTree(index)
                    .required("weight_map")
                    .valueStream()
                    .map(JsonNode::asString)
                    .distinct()
                    .sorted()
                    .toList();
            for (String shard : shards) {
                if (!shard.matches("\\w[\\w.-]*\\.safetensors")) {
                    throw new ModelException(INDEX + " names '" + shard + "', which is no safetensors file beside it");
                }
            }
            return shards;
        } catch (JacksonException e) {
            throw new ModelException(INDEX + " is damaged: " + e.getOriginalMessage(), e);
        }
    }
}
