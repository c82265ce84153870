package dev.recurse.core.measure;

/** A figure and its 95% interval. */
public record Estimate(double value, double low, double high) {}
