package dev.recurse.engine.model;

import java.util.List;
import java.util.function.Predicate;

/**
 * How a family wires the blocks between the embedding and the final norm.
 *
 * @param addsOne whether the norm with this tensor scales by one plus its weight
 * @param unused whether a checkpoint's tensor is one that the family is known to carry and not to read
 * @param logitCap the bound that logits approach along a tanh; 0 for none
 */
record Architecture(
        List<BlockSpec> blocks,
        List<AttentionKind> attentionKinds,
        Predicate<String> addsOne,
        Predicate<String> unused,
        double logitCap) {

    /**
     * What every family's blocks are built from.
     *
     * @param prefix of the text model's tensors, ending in a dot
     */
    record Frame(String prefix, int hiddenSize, int layers, int vocabularySize) {
        String layer(int index) {
            return prefix + "layers." + index + ".";
        }
    }
}
