import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes the sample data: {@code java samples/MakeNotices.java samples}. */
public final class MakeNotices {
    private static final List<String> WHO = words("museum library bakery school theatre hospital airline council "
            + "orchestra factory hotel farm university bank zoo harbour church gallery club railway");
    private static final List<String> VERBS = words("repaired sold bought painted borrowed donated cleaned ordered "
            + "lost tested moved photographed counted returned displayed weighed");
    private static final List<String> THINGS = words("clocks bicycles lamps chairs pianos boats maps mirrors tents "
            + "ladders carpets cameras ovens benches drums helmets baskets radios statues umbrellas");
    private static final List<String> COUNTS = words("two three four five six seven eight nine ten twelve");
    private static final List<String> PLACES =
            words("Oslo Lima Cairo Dublin Madrid Tokyo Nairobi Vienna Boston Sydney Lisbon Delhi");
    private static final List<String> DAYS = words("Monday Tuesday Wednesday Thursday Friday Saturday Sunday");

    private record Fact(String who, String verb, String count, String thing) {
        int sharedWith(Fact other) {
            return (who.equals(other.who) ? 1 : 0)
                    + (verb.equals(other.verb) ? 1 : 0)
                    + (thing.equals(other.thing) ? 1 : 0);
        }

        String text() {
            return "The %s %s %s %s".formatted(who, verb, count, thing);
        }
    }

    // The algorithm of java.util.Random is part of its specification, so every JDK writes the same files.
    private final Random random = new Random(4);
    private final Set<Set<Fact>> used = new HashSet<>();

    public static void main(String[] args) throws IOException {
        Path folder = Path.of(args.length == 0 ? "." : args[0]);
        MakeNotices maker = new MakeNotices();
        maker.write(folder, "warm-start", 200, true);
        maker.write(folder, "train", 400, false);
        maker.write(folder, "validation", 40, true);
        maker.write(folder, "test", 100, true);
    }

    private void write(Path folder, String set, int instances, boolean labelled) throws IOException {
        StringBuilder lines = new StringBuilder();
        for (int i = 1; i <= instances; i++) {
            List<Fact> facts = newFacts();
            String response = facts.stream()
                    .map(fact -> "%s in %s on %s.".formatted(fact.text(), pick(PLACES), pick(DAYS)))
                    .collect(Collectors.joining(" "));
            lines.append("{\"id\": \"%s-%s\", \"prompt\": \"Summarize the news.\", \"response\": \"%s\", \"rubric\": [%s]}\n"
                    .formatted(set, i, response, String.join(", ", rubric(facts, labelled))));
        }
        Files.writeString(folder.resolve("notices-" + set + ".jsonl"), lines);
    }

    /** Two or three facts with nothing in common, which no earlier instance has together. */
    private List<Fact> newFacts() {
        List<Fact> facts = new ArrayList<>();
        for (int left = 2 + random.nextInt(2); left > 0; left--) {
            facts.add(draw(fact -> facts.stream().allMatch(other -> fact.sharedWith(other) == 0)));
        }
        return used.add(Set.copyOf(facts)) ? facts : newFacts();
    }

    /** The label is tossed first and the criterion made to fit it, so it cannot be wrong. */
    private List<String> rubric(List<Fact> facts, boolean labelled) {
        List<Fact> unasked = new ArrayList<>(facts);
        Collections.shuffle(unasked, random);
        List<String> criteria = new ArrayList<>();
        for (int left = 2 + random.nextInt(2); left > 0; left--) {
            boolean met = random.nextBoolean() && !unasked.isEmpty();
            Fact fact = met
                    ? unasked.remove(0)
                    : draw(candidate -> facts.stream().allMatch(stated -> candidate.sharedWith(stated) <= 1));
            String text = "\"The summary says: " + fact.text() + ".\"";
            criteria.add(labelled ? "{\"criterion\": %s, \"label\": %s}".formatted(text, met) : text);
        }
        return criteria;
    }

    private Fact draw(Predicate<Fact> fits) {
        return Stream.generate(() -> new Fact(pick(WHO), pick(VERBS), pick(COUNTS), pick(THINGS)))
                .filter(fits)
                .findFirst()
                .orElseThrow();
    }

    private String pick(List<String> words) {
        return words.get(random.nextInt(words.size()));
    }

    private static List<String> words(String text) {
        return List.of(text.split(" "));
    }
}
