package dev.recurse.engine.model;

import dev.recurse.engine.device.ComputeDevice;
import dev.recurse.engine.device.Kernel;
import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Consecutive rows of a pass, with the keys that they may see and the mask that says which sees which. */
final class AttentionTile {
    private static final int ROWS = 96;

    /** A span keeps masks of this many elements. Its others are rebuilt in each layer, as all might not fit. */
    private static final long KEPT_MASK_ELEMENTS = 1 << 24;

    private static final Kernel MASK = new Kernel("""
            def mask(places: Tensor, first: Tensor, last: Tensor, dtype: int) -> Tensor:
              query = places.view([-1, 1, 1])
              hidden = torch.logical_or(query < first, query > last)
              return torch.zeros_like(hidden, dtype=dtype).masked_fill_(hidden, float("-inf"))
            """);
    private static final Kernel HIDE_DISTANT = new Kernel("""
            def hide_distant(mask: Tensor, query: Tensor, key: Tensor, window: int) -> Tensor:
              return mask.masked_fill_(key <= query.view([-1, 1, 1]) - window, float("-inf"))
            """);

    /**
     * The keys of a tile.
     *
     * @param nodes those to gather, or absent for all nodes up to the tile's last
     * @param open how many of the first need no mask, since every row sees them
     */
    private record Keys(Tensor nodes, int width, int open) {}

    private final int row;
    private final Keys keys;
    private final Function<Scope, Tensor> makeMask;
    private final ComputeDevice device;
    private final @Nullable Tensor keptMask;

    private AttentionTile(Scope scope, int row, Keys keys, Function<Scope, Tensor> makeMask, boolean keep) {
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
        TokenTree.Intervals intervals = span.tree().intervals(span.to());
        long maskElements = 0;
        List<AttentionTile> tiles = new ArrayList<>();
        for (int from = span.from(); from < span.to(); from += ROWS) {
            int node = from;
            int rows = Math.min(ROWS, span.to() - node);
            BitSet seen = slides
                    ? span.tree().withWindows(node, node + rows, window)
                    : span.tree().withAncestors(node, node + rows);
            // Gathering copies the keys, which pays only if it leaves many out.
            boolean gather = seen.cardinality() * 3L < (node + rows) * 2L;
            int[] nodes = (gather ? seen.stream() : IntStream.range(0, node + rows)).toArray();
            Keys keys = new Keys(
                    gather ? scope.ints(nodes) : scope.absent(),
                    nodes.length,
                    slides ? 0 : intervals.leadingAncestors(nodes, node, node + rows));
            int[] own = IntStream.range(node, node + rows).toArray();
            int[] masked = Arrays.copyOfRange(nodes, keys.open(), nodes.length);
            Function<Scope, Tensor> mask = owner -> {
                Tensor ancestors = owner.call(
                        MASK,
                        mapped(owner, own, at -> intervals.first()[at]),
                        mapped(owner, masked, at -> intervals.first()[at]),
                        mapped(owner, masked, at -> intervals.last()[at]),
                        owner.device().computeType().code());
                IntUnaryOperator position = span.tree()::position;
                return slides
                        ? owner.call(
                                HIDE_DISTANT,
                                ancestors,
                                mapped(owner, own, position),
                                mapped(owner, masked, position),
                                window)
                        : ancestors;
            };
            maskElements += (long) rows * (keys.width() - keys.open());
            tiles.add(new AttentionTile(
                    scope, firstRow + node - span.from(), keys, mask, maskElements <= KEPT_MASK_ELEMENTS));
        }
        return tiles;
    }

    private static Tensor mapped(Scope scope, int[] nodes, IntUnaryOperator value) {
        return scope.ints(Arrays.stream(nodes).map(value).toArray());
    }

    int row() {
        return row;
    }

    /** The nodes to gather, or absent for all nodes up to the tile's last. */
    Tensor keys() {
        return keys.nodes();
    }

    int width() {
        return keys.width();
    }

    int open() {
        return keys.open();
    }

    /** The mask is [rows, 1, width - open], and is added to the scores of the last keys. */
    void withMask(Consumer<Tensor> use) {
        try (Scope scratch = device.scope()) {
            use.accept(keptMask != null ? keptMask : makeMask.apply(scratch));
        }
    }
}
