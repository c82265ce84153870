package dev.recurse.engine.model;

import dev.recurse.engine.checkpoint.TensorSpec;
import java.util.ArrayList;
import java.util.List;

/**
 * Linear layers of a checkpoint that read the same input, and that run as one product.
 *
 * @param prefix of their names, ending in a dot
 */
record LinearSpec(String prefix, int inputs, boolean biased, List<Member> members) {
    record Member(String module, int outputs) {}

    int outputs() {
        return members.stream().mapToInt(Member::outputs).sum();
    }

    long[] memberOutputs() {
        return members.stream().mapToLong(Member::outputs).toArray();
    }

    List<String> names(String suffix) {
        return members.stream().map(member -> prefix + member.module() + suffix).toList();
    }

    List<TensorSpec> tensors() {
        List<TensorSpec> tensors = new ArrayList<>();
        for (Member member : members) {
            tensors.add(TensorSpec.of(prefix + member.module() + ".weight", member.outputs(), inputs));
            if (biased) {
                tensors.add(TensorSpec.of(prefix + member.module() + ".bias", member.outputs()));
            }
        }
        return tensors;
    }
}
