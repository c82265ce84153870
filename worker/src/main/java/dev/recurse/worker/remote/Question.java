package dev.recurse.worker.remote;

/** One user turn for a model behind an endpoint. */
public record Question(String prompt, int maxTokens, double temperature, long seed) {}
