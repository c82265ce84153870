package dev.recurse.engine.text;

import dev.recurse.engine.checkpoint.ModelException;
import java.util.function.UnaryOperator;

/**
 * What a chat template writes around one user turn. It is rendered once, so users' text never meets Jinja.
 *
 * @param trims whether the template strips white space from the ends of the turn
 */
record PromptFrame(String before, String after, boolean trims) {
    private static final String PLACEHOLDER = "RecurseUserText";
    private static final String PADDED = " \n" + PLACEHOLDER + "\n ";

    static PromptFrame of(ChatTemplate template, boolean thinking) {
        String plain = template.render(PLACEHOLDER, thinking);
        String[] parts = plain.split(PLACEHOLDER, -1);
        String padded = template.render(PADDED, thinking);
        boolean trims = padded.equals(plain);
        if (parts.length != 2 || !(trims || padded.equals(parts[0] + PADDED + parts[1]))) {
            throw new ModelException("The chat template does not write the user's message once and unchanged");
        }
        return new PromptFrame(parts[0], parts[1], trims);
    }

    PromptFrame map(UnaryOperator<String> change) {
        return new PromptFrame(change.apply(before), change.apply(after), trims);
    }

    String around(String text) {
        return before + (trims ? strip(text) : text) + after;
    }

    /** Python's strip, which unlike Java's also takes no-break spaces and NEL. */
    private static String strip(String text) {
        int start = 0;
        int end = text.length();
        while (start < end && isSpace(text.charAt(start))) {
            start++;
        }
        while (start < end && isSpace(text.charAt(end - 1))) {
            end--;
        }
        return text.substring(start, end);
    }

    private static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0x85;
    }
}
