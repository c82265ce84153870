package dev.recurse.standalone.embedded;

import java.util.Map;

/** A server that the services stand on. */
public interface Infrastructure extends AutoCloseable {
    /** The settings that point a service here. */
    Map<String, Object> settings();
}
