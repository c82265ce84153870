package dev.recurse.platform.json;

import tools.jackson.databind.json.JsonMapper;

/** The JSON of messages and stored records. Unknown fields are passed over, so that releases can run side by side. */
public final class Json {
    private static final JsonMapper MAPPER = JsonMapper.builder().build();

    private Json() {}

    /** A NUL comes out escaped, so the text is safe in a PostgreSQL {@code text} column, though not in {@code jsonb}. */
    public static String text(Object value) {
        return MAPPER.writeValueAsString(value);
    }

    public static byte[] bytes(Object value) {
        return MAPPER.writeValueAsBytes(value);
    }

    public static <T> T read(String text, Class<T> type) {
        return MAPPER.readValue(text, type);
    }

    public static <T> T read(byte[] bytes, Class<T> type) {
        return MAPPER.readValue(bytes, type);
    }
}
