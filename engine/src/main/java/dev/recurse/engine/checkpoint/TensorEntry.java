package dev.recurse.engine.checkpoint;

import java.util.List;

/**
 * One tensor of a safetensors file.
 *
 * @param dtype as the format spells it: F32, BF16, F16
 * @param begin the offset of its first byte from the start of the file
 * @param end the offset after its last byte
 */
public record TensorEntry(String name, String dtype, List<Long> shape, long begin, long end) {}
