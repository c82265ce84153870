package dev.recurse.engine.text;

import com.hubspot.jinjava.Jinjava;
import com.hubspot.jinjava.JinjavaConfig;
import com.hubspot.jinjava.LegacyOverrides;
import com.hubspot.jinjava.interpret.JinjavaInterpreter;
import com.hubspot.jinjava.interpret.RenderResult;
import com.hubspot.jinjava.interpret.TemplateError;
import com.hubspot.jinjava.lib.filter.Filter;
import com.hubspot.jinjava.lib.fn.ELFunctionDefinition;
import dev.recurse.engine.checkpoint.ModelException;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A model's Jinja chat template, rendered by Jinjava as transformers renders it with Jinja2. */
final class ChatTemplate {
    private static final Pattern TAG = Pattern.compile("\\{%.*?%}|\\{\\{.*?}}", Pattern.DOTALL);

    private static final Pattern FILTER = Pattern.compile("\\|\\s*(\\w+)");

    /** Jinja2 that Jinjava refuses or misreads, and the same in words that it understands. */
    private static final List<Map.Entry<String, String>> REWRITES = List.of(
            Map.entry("\\[::-1]", "|reverse"),
            Map.entry("\\.startswith\\(", ".startsWith("),
            Map.entry("\\.endswith\\(", ".endsWith("),
            Map.entry("\\bnot ([\\w.]+) is (?!not\\b)", "$1 is not "),
            Map.entry("(\\w+ ?\\| ?length) ?- ?1", "(($1) - 1)"),
            Map.entry("^(\\{%-?\\s*)generation\\b", "$1if true"),
            Map.entry("^(\\{%-?\\s*)endgeneration\\b", "$1endif"));

    private final String source;
    private final Map<String, String> specialTokens;
    private final Jinjava jinjava = new Jinjava(JinjavaConfig.newBuilder()
            .withTrimBlocks(true)
            .withLstripBlocks(true)
            .withNestedInterpretationEnabled(false)
            .withMaxOutputSize(1 << 20)
            .withLegacyOverrides(LegacyOverrides.Builder.from(LegacyOverrides.ALL)
                    .withWhitespaceRequiredWithinTokens(false)
                    .build())
            .build());

    /** The special tokens are variables of the template: {@code bos_token} and its like. */
    ChatTemplate(String source, Map<String, String> specialTokens) {
        // Jinja2 reads every line ending as \n, and drops the last.
        String lines = source.replaceAll("\r\n?", "\n").replaceFirst("\n\\z", "");
        this.source = TAG.matcher(lines).replaceAll(tag -> Matcher.quoteReplacement(rewrite(tag.group())));
        this.specialTokens = specialTokens;
        // A template comes with a downloaded model, and has no business reading our resources.
        jinjava.setResourceLocator((name, encoding, interpreter) -> {
            throw new IOException("A chat template cannot include " + name);
        });
        FILTER.matcher(this.source)
                .results()
                .map(filter -> filter.group(1))
                .filter(name -> jinjava.getGlobalContext().getFilter(name) == null)
                .forEach(name -> jinjava.registerFilter(new UnknownFilter(name)));
        jinjava.registerFunction(
                new ELFunctionDefinition("", "raise_exception", TemplateFunctions.class, "raise", String.class));
        jinjava.registerFunction(
                new ELFunctionDefinition("", "strftime_now", TemplateFunctions.class, "strftime", String.class));
    }

    private static String rewrite(String tag) {
        String rewritten = tag;
        for (Map.Entry<String, String> rewrite : REWRITES) {
            rewritten = rewritten.replaceAll(rewrite.getKey(), rewrite.getValue());
        }
        return rewritten;
    }

    /** One user turn, and the opening of the assistant's. */
    String render(String userText, boolean thinking) {
        Map<String, Object> variables = new HashMap<>(specialTokens);
        variables.put("messages", List.of(Map.of("role", "user", "content", userText)));
        variables.put("add_generation_prompt", true);
        variables.put("enable_thinking", thinking);
        variables.put("strftime_now", true); // templates ask whether it "is defined"
        // Jinjava drops a newline that ends its output, unless something follows.
        RenderResult result = jinjava.renderForResult(source + "{{ '.' }}", variables);
        for (TemplateError error : result.getErrors()) {
            if (error.getSeverity() == TemplateError.ErrorType.FATAL
                    || error.getReason() == TemplateError.ErrorReason.SYNTAX_ERROR) {
                throw new ModelException("The chat template cannot be rendered: line %d: %s"
                        .formatted(error.getLineno(), reason(error)));
            }
        }
        return result.getOutput().substring(0, result.getOutput().length() - 1);
    }

    private static String reason(TemplateError error) {
        return Stream.<Throwable>iterate(error.getException(), Objects::nonNull, Throwable::getCause)
                .map(Throwable::getMessage)
                .filter(Objects::nonNull)
                .reduce(error.getMessage(), (outer, inner) -> inner);
    }

    /** Jinjava would silently render a filter that it lacks as nothing. In a branch not taken, one does no harm. */
    private record UnknownFilter(String name) implements Filter {
        @Override
        public String getName() {
            return name;
        }

        @Override
        public Object filter(Object value, JinjavaInterpreter interpreter, String... arguments) {
            throw new IllegalArgumentException("the filter '" + name + "' is not supported");
        }
    }
}
