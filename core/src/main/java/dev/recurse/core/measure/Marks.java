package dev.recurse.core.measure;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.instance.Labels;
import dev.recurse.core.instance.Verdict;
import dev.recurse.core.rollout.Group;
import java.util.List;
import java.util.Map;

/**
 * A judge's answer on one instance, held against its labels.
 *
 * @param verdicts the greedy ones, by the index of the criterion; an unscored criterion has no entry
 * @param devices those that the judge and the checker ran on
 */
public record Marks(Tally sampled, Tally greedy, Map<Integer, Verdict> verdicts, List<String> devices) {

    public Marks {
        devices = requireNonNullElse(devices, List.of());
    }

    public Marks on(List<String> others) {
        return new Marks(sampled, greedy, verdicts, others);
    }

    /** If a checker was asked, a missing audit counts as an unparsable one */
    public static Marks of(List<Group> groups, Labels labels, int rollouts, boolean audited) {
        Tally sampled = Tally.empty();
        for (int i = 0; i < rollouts; i++) {
            int sample = i;
            VerdictMarking.mark(groups, group -> group.rollouts().get(sample), labels, sampled);
        }
        for (Group group : groups) {
            VerdictMarking.markExploration(group, sampled);
            if (audited) {
                AuditMarking.mark(group, labels, sampled);
            }
        }
        Tally greedy = Tally.empty();
        Map<Integer, Verdict> verdicts =
                VerdictMarking.mark(groups, group -> requireNonNull(group.greedy()), labels, greedy);
        return new Marks(sampled, greedy, verdicts, List.of());
    }
}
