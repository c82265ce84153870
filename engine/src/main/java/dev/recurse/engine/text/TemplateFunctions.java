package dev.recurse.engine.text;

import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** The functions that transformers gives a chat template. Public only because Jinjava calls them by reflection. */
public final class TemplateFunctions {
    /** A judge's prompt must not change overnight. This is the date that Llama 3's templates fall back on. */
    private static final LocalDate TODAY = LocalDate.of(2024, 7, 26);

    private static final Map<String, String> DIRECTIVES = Map.of(
            "%d",
            "dd", "%-d", "d", "%m", "MM", "%b", "MMM", "%B", "MMMM", "%y", "yy", "%Y", "yyyy", "%a", "EEE", "%A",
            "EEEE");

    private TemplateFunctions() {}

    @SuppressWarnings("DoNotCallSuggester") // throwing is its job
    public static String raise(String message) {
        throw new IllegalArgumentException(message);
    }

    public static String strftime(String format) {
        return Pattern.compile("%-?\\w").matcher(format).replaceAll(directive -> {
            String pattern = DIRECTIVES.get(directive.group());
            if (pattern == null) {
                throw new IllegalArgumentException("strftime_now does not know " + directive.group());
            }
            return TODAY.format(DateTimeFormatter.ofPattern(pattern, Locale.US));
        });
    }
}
