package dev.recurse.core.prepare;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Says which models answer each prompt in turn: in each tier, those that the prompt's domain has used least. So within
 * a domain no model of a tier is ever more than one response ahead of another.
 */
public final class TierSchedule {
    public record Slot(Tier tier, String model) {}

    private final Map<Tier, List<String>> pool;
    private final Random random;
    private final Map<String, Map<Slot, Integer>> usesByDomain = new HashMap<>();

    public TierSchedule(Map<Tier, List<String>> pool, long seed) {
        this.pool = new EnumMap<>(pool);
        this.random = new Random(Signature.mix(seed));
    }

    /** Low, mid, mid and high. */
    public List<Slot> next(String domain) {
        Map<Slot, Integer> uses = usesByDomain.computeIfAbsent(domain, unused -> new HashMap<>());
        List<Slot> slots = new ArrayList<>();
        pool.forEach((tier, models) -> {
            List<Slot> candidates = new ArrayList<>();
            models.forEach(model -> candidates.add(new Slot(tier, model)));
            Collections.shuffle(candidates, random);
            candidates.sort(Comparator.comparingInt(slot -> uses.getOrDefault(slot, 0)));
            slots.addAll(candidates.subList(0, tier.responses()));
        });
        slots.forEach(slot -> uses.merge(slot, 1, Integer::sum));
        return slots;
    }
}
