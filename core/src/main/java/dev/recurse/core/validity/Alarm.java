package dev.recurse.core.validity;

/** A sign that the loop is going wrong. It only warns. */
public record Alarm(String kind, String message) {}
