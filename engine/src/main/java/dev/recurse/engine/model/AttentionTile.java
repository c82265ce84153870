package dev.recurse.engine.model;

import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Consecutive rows of a pass, with the keys that they may see and the mask that says which sees which. */
final class AttentionTile {
    private static final int ROWS = 96;

    /** Masks of more elements than this are rebuilt in each layer, as all of a long sequence's would not fit. */
    private static final long KEPT_MASK_ELEMENTS = 1 << 24;

    private static final Kernel MASK = new Kernel("""
            def mask(first: Tensor, last: Tensor, node: int, rows: int, keys: Tensor, dtype: int) -> Tensor:
              query = first.narrow(0, node, rows).view([-1, 1, 1])
              start = first.index_select(0, keys) if keys.numel() > 0 else first[:node + rows]
              end = last.index_select(0, keys) if keys.numel() > 0 else last[:node + rows]
              hidden = torch.logical_or(query < start, query > end)
              return torch.zeros_like(hidden, dtype=dtype).masked_fill_(hidden, float("-inf"))
            """);

    private static final Kernel HIDE_DISTANT = new Kernel("""
            def hide_distant(mask: Tensor, positions: Tensor, node: int, keys: Tensor, window: int) -> Tensor:
              query = positions.narrow(0, node, mask.size(0)).view([-1, 1, 1])
              key = positions.index_select(0, keys) if keys.numel() > 0 else positions[:mask.size(2)]
              return mask.masked_fill_(key <= query - window, float("-inf"))
            """);

    private final int row;
    private final Tensor keys;
    private final Function<Scope, Tensor> makeMask;
    private final ComputeDevice device;
    private final @Nullable Tensor keptMask;

    private AttentionTile(Scope scope, int row, Tensor keys, Function<Scope, Tensor> makeMask, boolean keep) {
        this.row = row;
        this.keys = keys;
        this.makeMask = makeMask;
        this.device = scope.device();
        this.keptMask = keep ? makeMask.apply(scope) : null;
    }

    /** Tiles a span that begins at {@code firstRow} of its pass. */
    static List<AttentionTile> cover(Scope scope, Span span, int firstRow, int window) {
        boolean slides = IntStream.range(span.from(), span.to())
                .anyMatch(node -> span.tree().position(node) >= window);
        Tensor positions = slides
                ? scope.ints(
                        IntStream.range(0, span.to()).map(span.tree()::position).toArray())
                : null;
        TokenTree.Intervals intervals = span.tree().intervals(span.to());
        Tensor first = scope.ints(intervals.first());
        Tensor last = scope.ints(intervals.last());
        int dtype = scope.device().computeType().code();
        boolean keep = (long) span.rows() * span.to() <= KEPT_MASK_ELEMENTS;
        List<AttentionTile> tiles = new ArrayList<>();
        for (int from = span.from(); from < span.to(); from += ROWS) {
            int node = from;
            int rows = Math.min(ROWS, span.to() - node);
            BitSet seen = slides
                    ? span.tree().withWindows(node, node + rows, window)
                    : span.tree().withAncestors(node, node + rows);
            // Gathering copies the keys, which pays only if it leaves many out.
            boolean gather = seen.cardinality() * 3L < (node + rows) * 2L;
            Tensor keys = gather ? scope.ints(seen.stream().toArray()) : scope.absent();
            Function<Scope, Tensor> mask = owner -> {
                Tensor ancestors = owner.call(MASK, first, last, node, rows, keys, dtype);
                return positions == null
                        ? ancestors
                        : owner.call(HIDE_DISTANT, ancestors, positions, node, keys, window);
            };
            tiles.add(new AttentionTile(scope, firstRow + node - span.from(), keys, mask, keep));
        }
        return tiles;
    }

    int row() {
        return row;
    }

    /** The nodes to gather, or absent for all nodes up to the tile's last. */
    Tensor keys() {
        return keys;
    }

    /** The mask is [rows, 1, keys], and is added to the scores. */
    void withMask(Consumer<Tensor> use) {
        try (Scope scratch = device.scope()) {
            use.accept(keptMask != null ? keptMask : makeMask.apply(scratch));
        }
    }
}
