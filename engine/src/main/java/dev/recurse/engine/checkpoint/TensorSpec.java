package dev.recurse.engine.checkpoint;

import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A tensor that a file must hold. */
public record TensorSpec(String name, List<Long> shape) {
    private static final List<String> DTYPES = List.of("F32", "BF16", "F16");

    public static TensorSpec of(String name, long... shape) {
        return new TensorSpec(name, Arrays.stream(shape).boxed().toList());
    }

    public long[] dimensions() {
        return shape.stream().mapToLong(Long::longValue).toArray();
    }

    public long elements() {
        return shape.stream().reduce(1L, (a, b) -> a * b);
    }

    /**
     * Refuses the first tensor that is unknown, misshapen or missing.
     *
     * @param holder what the message calls the files
     */
    public static void check(String holder, List<TensorSpec> expected, Collection<TensorEntry> found) {
        Map<String, TensorSpec> missing = new LinkedHashMap<>();
        expected.forEach(spec -> missing.put(spec.name(), spec));
        for (TensorEntry entry : found) {
            TensorSpec spec = missing.remove(entry.name());
            if (spec == null) {
                throw new ModelException("%s has the unknown tensor %s".formatted(holder, entry.name()));
            }
            spec.check(holder, entry);
        }
        if (!missing.isEmpty()) {
            throw new ModelException("%s lacks the tensor %s"
                    .formatted(holder, missing.keySet().iterator().next()));
        }
    }

    private void check(String holder, TensorEntry entry) {
        if (!entry.shape().equals(shape)) {
            throw new ModelException(
                    "%s has %s in the shape %s, where %s is needed".formatted(holder, name, entry.shape(), shape));
        }
        if (!DTYPES.contains(entry.dtype())) {
            throw new ModelException("%s stores %s as %s. Supported: %s."
                    .formatted(holder, name, entry.dtype(), String.join(", ", DTYPES)));
        }
        if (entry.begin() < 0
                || entry.end() - entry.begin() != elements() * (entry.dtype().equals("F32") ? 4 : 2)) {
            throw new ModelException("%s is damaged: the bytes of %s do not fit its shape".formatted(holder, name));
        }
    }
}
