package dev.recurse.engine.model;

import dev.recurse.engine.device.Scope;
import java.util.ArrayList;
import java.util.List;

/** How the layers of one kind attend in a pass. Each span is either tiled or in a stack. */
record AttentionPlan(List<Tiled> tiled, List<AttentionStack> stacks) {
    record Tiled(Span span, List<AttentionTile> tiles) {}

    static AttentionPlan of(Scope scope, AttentionKind kind, List<Pass.Part> parts) {
        List<Tiled> tiled = new ArrayList<>();
        List<AttentionStack.Member> stacked = new ArrayList<>();
        for (Pass.Part part : parts) {
            List<AttentionTile> tiles = AttentionTile.cover(scope, part.span(), part.row(), kind.window());
            if (AttentionStack.takes(scope.device().computeType(), kind, part.span(), tiles)) {
                stacked.add(new AttentionStack.Member(part.span(), tiles.get(0)));
            } else {
                tiled.add(new Tiled(part.span(), tiles));
            }
        }
        return new AttentionPlan(tiled, AttentionStack.of(scope, kind, stacked));
    }
}
