package dev.recurse.worker.portable;

import dev.recurse.core.weights.BaseModel;
import dev.recurse.core.weights.WeightVersion;
import dev.recurse.engine.checkpoint.JsonFile;
import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.checkpoint.PeftConfig;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.node.ObjectNode;

/**
 * An adapter as other programs need it: its modules have the names that the base model's checkpoint gives them. vLLM
 * passes over any other name in silence, and a bare {@code q_proj} would make PEFT adapt a vision tower too.
 */
public final class PortableAdapter {

    private static final String PREFIX = "base_model.model.";
    private static final String A = ".lora_A.weight";
    private static final String B = ".lora_B.weight";
    private static final String WEIGHT = ".weight";

    /** The change to one matrix is {@code scale * b * a}. */
    public record Change(StoredTensor a, StoredTensor b, double scale) {}

    private final Path folder;
    private final Map<String, Change> byModule = new LinkedHashMap<>();
    private boolean renamed;

    /** Its files must stay in the folder for as long as this is used. */
    public PortableAdapter(Path folder, CheckpointNames names) {
        this.folder = folder;
        double scale = PeftConfig.read(folder).scale();
        Map<String, StoredTensor> tensors = StoredTensor.in(folder.resolve(PeftConfig.WEIGHTS));
        tensors.forEach((name, a) -> {
            if (name.startsWith(PREFIX) && name.endsWith(A)) {
                String own = name.substring(PREFIX.length(), name.length() - A.length());
                String matrix = names.of(own + WEIGHT);
                String module = matrix.substring(0, matrix.length() - WEIGHT.length());
                renamed |= !module.equals(own);
                Optional.ofNullable(tensors.get(PREFIX + own + B))
                        .ifPresent(b -> byModule.put(module, new Change(a, b, scale)));
            }
        });
        if (2 * byModule.size() != tensors.size()) {
            throw new ModelException("The adapter has tensors that are not pairs of LoRA matrices");
        }
    }

    /** By the checkpoint's name of the matrix. */
    public Map<String, Change> changes() {
        Map<String, Change> changes = new LinkedHashMap<>();
        byModule.forEach((module, change) -> changes.put(module + WEIGHT, change));
        return changes;
    }

    /** The content of {@code adapter_config.json}. */
    public String config(BaseModel base) {
        ObjectNode config = (ObjectNode)
                JsonFile.read(folder.resolve(WeightVersion.ADAPTER_CONFIG)).root();
        config.put("base_model_name_or_path", base.name()).put("inference_mode", true);
        if (!base.name().startsWith("/")) {
            config.put("revision", base.commit());
        }
        byModule.keySet().forEach(config.putArray("target_modules")::add);
        return config.toPrettyString() + "\n";
    }

    /** Unless a name changes, these are the stored bytes, whose SHA-256 the judge's card gives. */
    public void writeWeights(OutputStream out) throws IOException {
        if (!renamed) {
            Files.copy(folder.resolve(PeftConfig.WEIGHTS), out);
            return;
        }
        List<StreamedTensor> tensors = new ArrayList<>();
        byModule.forEach((module, change) -> {
            tensors.add(change.a().as(PREFIX + module + A));
            tensors.add(change.b().as(PREFIX + module + B));
        });
        StreamedTensor.write(tensors, out);
    }
}
