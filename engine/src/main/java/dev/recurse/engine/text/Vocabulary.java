package dev.recurse.engine.text;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A tokenizer in which text cannot spell a control token.
 *
 * <p>The encoder knows each control token only under a random alias, which {@link #trusted} writes into the template's
 * text. A whole prompt is then encoded in one piece, so merges and spaces at the edges of the user's text come out
 * as they do in transformers.
 */
final class Vocabulary implements AutoCloseable {
    private static final Pattern LONE_SURROGATE = Pattern.compile("\\p{Cs}");

    private final Map<String, Integer> addedIds = new HashMap<>();
    private final Map<String, String> aliases = new HashMap<>();

    /** Control tokens that the model's own merges might still reach. */
    private final Map<Long, String> controlTexts = new HashMap<>();

    /** The encoder numbers added tokens anew; this leads back to the model's ids. */
    private final Map<Long, Integer> modelIds = new HashMap<>();

    private final Pattern controls;
    private final NativeTokenizer encoder;
    private final NativeTokenizer decoder;

    /** Alters {@code definition}, the content of tokenizer.json. */
    Vocabulary(JsonNode definition) {
        decoder = new NativeTokenizer(definition.toString());
        String unknown = definition.path("model").path("unk_token").asString("");
        String secret = UUID.randomUUID().toString().replace("-", "");
        for (JsonNode token : definition.path("added_tokens")) {
            String text = token.required("content").asString();
            int id = token.required("id").asInt();
            addedIds.put(text, id);
            // Some vocabularies add runs of white space, which are ordinary text.
            if (!text.replace('▁', ' ').isBlank()) {
                String alias = "<" + secret + id + ">";
                aliases.put(text, alias);
                ((ObjectNode) token).put("content", alias);
                if (!text.equals(unknown)) {
                    controlTexts.put((long) id, text);
                }
            }
        }
        encoder = new NativeTokenizer(definition.toString());
        addedIds.forEach((text, id) -> {
            long[] encoded = encoder.encode(aliases.getOrDefault(text, text));
            modelIds.put(encoded[encoded.length - 1], id);
        });
        controls = Pattern.compile(Stream.concat(
                        aliases.keySet().stream()
                                .sorted(Comparator.comparingInt(String::length).reversed())
                                .map(Pattern::quote),
                        Stream.of("(?!)"))
                .collect(Collectors.joining("|")));
    }

    /** Marks text as ours, so that {@link #encode} reads its control tokens as such. */
    String trusted(String text) {
        return controls.matcher(text).replaceAll(control -> aliases.get(control.group()));
    }

    int[] encode(String text) {
        IntStream.Builder ids = IntStream.builder();
        for (long id : encoder.encode(LONE_SURROGATE.matcher(text).replaceAll("\uFFFD"))) {
            Integer added = modelIds.get(id);
            String control = controlTexts.get(id);
            if (added != null) {
                ids.add(added);
            } else if (control == null) {
                ids.add((int) id);
            } else {
                control.codePoints()
                        .mapToObj(Character::toString)
                        .flatMapToLong(letter -> Arrays.stream(encoder.encode(letter)))
                        .forEach(letter -> ids.add((int) letter));
            }
        }
        return ids.build().toArray();
    }

    String decode(int[] ids) {
        return decoder.decode(Arrays.stream(ids).asLongStream().toArray());
    }

    Optional<Integer> addedToken(String text) {
        return Optional.ofNullable(addedIds.get(text));
    }

    @Override
    public void close() {
        encoder.close();
        decoder.close();
    }
}
