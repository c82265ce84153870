package dev.recurse.core.instance;

/** One message of the conversation that a response answers. */
public record Turn(String role, String content) {}
