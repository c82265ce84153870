package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.JsonFile;
import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.stream.IntStream;

/**
 * Rotary position embeddings for the rows of one pass. Element i of a head pairs with element i + size/2.
 *
 * @param cos [rows, 1, size]
 * @param sin the same, with its first half negated
 */
record Rotary(Tensor cos, Tensor sin) {
    private static final Kernel TABLES = new Kernel("""
            def rotary_tables(positions: Tensor, frequencies: Tensor, dtype: int) -> Tuple[Tensor, Tensor]:
              angles = torch.to(positions, 6).view([-1, 1, 1]) * frequencies
              cos, sin = torch.to(angles.cos(), dtype), torch.to(angles.sin(), dtype)
              return torch.cat([cos, cos], -1), torch.cat([-sin, sin], -1)
            """);
    private static final Kernel ROTATE = new Kernel("""
            def rotate(x: Tensor, cos: Tensor, sin: Tensor, direction: int) -> Tensor:
              first, second = x.chunk(2, -1)
              return (x * cos).addcmul_(torch.cat([second, first], -1), sin, value=direction)
            """);

    static Rotary at(Scope scope, int[] positions, double[] frequencies) {
        Tensor[] tables = scope.callForTuple(
                TABLES,
                scope.ints(positions),
                scope.floats(frequencies),
                scope.device().computeType().code());
        return new Rotary(tables[0], tables[1]);
    }

    /** Rotates [rows, heads, size]. */
    Traced apply(Scope scope, Tensor x) {
        return new Traced(
                scope.call(ROTATE, x, cos, sin, 1), (back, dy, gradients) -> back.call(ROTATE, dy, cos, sin, -1));
    }

    /** Reads both the old keys (rope_theta, rope_scaling) and the new one (rope_parameters). */
    static double[] frequencies(JsonFile config, int headSize) {
        JsonFile rope = config.section(config.isSet("rope_scaling") ? "rope_scaling" : "rope_parameters");
        String type = rope.oneOf("rope_type", rope.text("type", "default"), "default", "linear", "llama3");
        if (rope.number("partial_rotary_factor", config.number("partial_rotary_factor", 1)) != 1) {
            throw new ModelException("config.json sets partial_rotary_factor, which is not supported");
        }
        double base = rope.number("rope_theta", config.number("rope_theta", 10_000));
        return IntStream.range(0, headSize / 2)
                .mapToDouble(i -> Math.pow(base, -2.0 * i / headSize))
                .map(frequency -> switch (type) {
                    case "linear" -> frequency / rope.number("factor");
                    case "llama3" -> llama3(frequency, rope);
                    default -> frequency;
                })
                .toArray();
    }

    /** Leaves short wavelengths alone, stretches long ones by the factor, and blends between. */
    private static double llama3(double frequency, JsonFile rope) {
        double turns = rope.number("original_max_position_embeddings") * frequency / (2 * Math.PI);
        double low = rope.number("low_freq_factor");
        double unscaled = Math.max(0, Math.min(1, (turns - low) / (rope.number("high_freq_factor") - low)));
        return frequency * (unscaled + (1 - unscaled) / rope.number("factor"));
    }
}
