package dev.recurse.worker.portable;

import dev.recurse.engine.checkpoint.ModelException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * Finds a tensor of the language model among a checkpoint's. A multimodal checkpoint nests those under {@code
 * language_model}, and a text-only one does not.
 */
public final class CheckpointNames {

    private final Map<String, String> byPlainName = new HashMap<>();

    public CheckpointNames(Collection<String> names) {
        names.forEach(name -> byPlainName.put(plain(name), name));
    }

    /** The checkpoint's own name for a tensor that is named in either way. */
    public String of(String name) {
        String found = byPlainName.get(plain(name));
        if (found == null) {
            throw new ModelException("The judge's weights change " + name + ", which its base model lacks");
        }
        return found;
    }

    private static String plain(String name) {
        return name.replace("language_model.", "");
    }
}
