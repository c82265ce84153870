package dev.recurse.engine.model;

import static java.util.Objects.requireNonNull;

import dev.recurse.engine.device.Scope;
import dev.recurse.engine.device.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What all layers of one forward pass share: its rows' tokens, positions and attention, and its adapter. */
record Pass(
        Tensor tokens,
        int rows,
        Map<AttentionKind, Rotary> rotaries,
        List<Part> parts,
        Map<AttentionKind, AttentionPlan> attentions,
        Map<AttentionKind, FusedPlan> fusedPlans,
        @Nullable Adapter adapter,
        Loans loans) {
    private static final int FEW_ROWS = 64;

    /** A span that begins at {@code row}. */
    record Part(Span span, int row, @Nullable Route recurrentRoute) {
        Route route() {
            return requireNonNull(recurrentRoute);
        }
    }

    /** Whether it generates, and has so few rows that starting a small product costs more than computing it. */
    boolean decodes() {
        return rows <= FEW_ROWS && parts.get(0).span().cache() != null;
    }

    AttentionPlan attention(AttentionKind kind) {
        return requireNonNull(attentions.get(kind));
    }

    /** On a device that fuses, in place of the other two. */
    FusedPlan fusedPlan(AttentionKind kind) {
        return requireNonNull(fusedPlans.get(kind));
    }

    Rotary rotary(AttentionKind kind) {
        return requireNonNull(rotaries.get(kind));
    }

    static Pass over(Scope scope, ModelConfig config, List<Span> spans, @Nullable Adapter adapter, Loans loans) {
        int rows = spans.stream().mapToInt(Span::rows).sum();
        int[] tokens = new int[rows];
        int[] positions = new int[rows];
        List<Part> parts = new ArrayList<>();
        Recurrence recurrence = config.architecture.recurrence();
        int row = 0;
        for (Span span : spans) {
            parts.add(new Part(
                    span, row, recurrence == null ? null : Route.through(scope, span, row, rows, recurrence.taps())));
            for (int node = span.from(); node < span.to(); node++, row++) {
                tokens[row] = span.tree().token(node);
                positions[row] = span.tree().position(node);
            }
        }
        if (scope.device().fuses()) {
            var plans = byKind(config, kind -> FusedPlan.of(scope, kind, parts, positions));
            return new Pass(scope.ints(tokens), rows, Map.of(), parts, Map.of(), plans, adapter, loans);
        }
        var rotaries = byKind(config, kind -> Rotary.at(scope, positions, kind.frequencies()));
        var attentions = byKind(config, kind -> AttentionPlan.of(scope, kind, parts));
        return new Pass(scope.ints(tokens), rows, rotaries, parts, attentions, Map.of(), adapter, loans);
    }

    private static <T> Map<AttentionKind, T> byKind(ModelConfig config, Function<AttentionKind, T> make) {
        return config.architecture.attentionKinds().stream().collect(Collectors.toMap(kind -> kind, make));
    }
}
