package dev.recurse.engine.model;

import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What all layers of one forward pass share: its rows' tokens, positions and attention, and its adapter. */
record Pass(
        Tensor tokens,
        int rows,
        Rotary rotary,
        List<Part> parts,
        @Nullable Adapter adapter) {
    /** A span that begins at {@code row}. */
    record Part(Span span, int row, List<AttentionTile> tiles) {}

    static Pass over(Scope scope, ModelConfig config, List<Span> spans, @Nullable Adapter adapter) {
        int rows = spans.stream().mapToInt(Span::rows).sum();
        int[] tokens = new int[rows];
        int[] positions = new int[rows];
        List<Part> parts = new ArrayList<>();
        int row = 0;
        for (Span span : spans) {
            parts.add(new Part(span, row, AttentionTile.cover(scope, span, row)));
            for (int node = span.from(); node < span.to(); node++, row++) {
                tokens[row] = span.tree().token(node);
                positions[row] = span.tree().position(node);
            }
        }
        return new Pass(
                scope.ints(tokens), rows, Rotary.at(scope, positions, config.rotaryFrequencies), parts, adapter);
    }
}
