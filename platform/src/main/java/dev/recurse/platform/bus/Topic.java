package dev.recurse.platform.bus;

import java.util.function.Function;

/**
 * A Kafka topic and the record that it carries.
 *
 * @param key derives a message's key from its content, so that a copy has the key of the original
 */
public record Topic<T>(String name, Class<T> type, Function<T, String> key) {}
