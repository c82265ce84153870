package dev.recurse.core.prompt;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Finds and fills a template's {@code <<<name>>>} slots. */
final class Slots {
    private static final Pattern SLOT = Pattern.compile("<<<(\\w+)>>>");

    private Slots() {}

    static Set<String> in(String template) {
        return SLOT.matcher(template)
                .results()
                .map(slot -> slot.group(1))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** Fills in one pass, so that a value which spells a slot is never filled in turn. */
    static String fill(String template, Map<String, String> values) {
        return SLOT.matcher(template)
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(values.get(slot.group(1)), slot.group())));
    }
}
