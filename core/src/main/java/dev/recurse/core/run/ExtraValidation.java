package dev.recurse.core.run;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.request.Checks;
import dev.recurse.core.request.InvalidRequestException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A labelled set that is measured at every checkpoint and never selects, like the paper's SV-Full and transfer suites.
 *
 * @param audited whether the checker scores its rollouts too; false if absent
 */
public record ExtraValidation(String dataset, Boolean audited) {
    static final int MOST = 8;

    public ExtraValidation {
        dataset = Checks.present("extraValidation.dataset", dataset);
        audited = requireNonNullElse(audited, false);
    }

    public static List<ExtraValidation> checked(@Nullable List<ExtraValidation> sets, String validationDataset) {
        if (sets == null) {
            return List.of();
        }
        if (sets.size() > MOST) {
            throw new InvalidRequestException(
                    "extraValidation", "extraValidation may name %d sets, and names %d".formatted(MOST, sets.size()));
        }
        Set<String> seen = new HashSet<>(Set.of(validationDataset));
        for (ExtraValidation set : sets) {
            if (!seen.add(Checks.present("extraValidation.dataset", set).dataset())) {
                throw new InvalidRequestException(
                        "extraValidation", "extraValidation names " + set.dataset() + ", which is validated already");
            }
        }
        return List.copyOf(sets);
    }
}
