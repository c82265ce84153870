package dev.recurse.gateway.verification;

import dev.recurse.core.instance.Labeller;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Applies a person's decisions to an instance. */
final class Verified {
    private static final List<String> GOLD = List.of("label", "labelSource", "votes");

    private Verified() {}

    /**
     * Keeps only the criteria that got a yes or a no, so that no unverified label passes for a verified one.
     *
     * @param decisions by the criterion's place in the rubric
     * @return empty if that leaves none
     */
    static Optional<ObjectNode> instance(ObjectNode original, Map<Integer, Decision> decisions) {
        ObjectNode instance = original.deepCopy();
        JsonNode rubric = instance.get("rubric");
        ArrayNode kept = instance.putArray("rubric");
        for (int k = 0; k < rubric.size(); k++) {
            Decision decision = decisions.getOrDefault(k, Decision.DROP);
            if (decision != Decision.DROP) {
                kept.add(labelled(
                        rubric.get(k) instanceof ObjectNode object
                                ? object
                                : instance.objectNode().set("criterion", rubric.get(k)),
                        decision == Decision.YES));
            }
        }
        return kept.isEmpty() ? Optional.empty() : Optional.of(instance);
    }

    /** Votes move aside with the label, since labelSource would claim them for the person too. */
    private static ObjectNode labelled(ObjectNode criterion, boolean label) {
        ObjectNode earlier = criterion.objectNode();
        GOLD.stream().filter(criterion::hasNonNull).forEach(field -> earlier.set(field, criterion.get(field)));
        criterion.remove(GOLD);
        if (!earlier.isEmpty()) {
            criterion.withObjectProperty("metadata").set("beforeVerification", earlier);
        }
        return criterion.put("label", label).put("labelSource", Labeller.PERSON.toString());
    }
}
