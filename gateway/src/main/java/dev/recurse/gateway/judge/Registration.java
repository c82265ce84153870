package dev.recurse.gateway.judge;

import org.jspecify.annotations.Nullable;

/** The body of {@code POST /v1/judges}: a name, with a run and perhaps a step, a model and perhaps a preset, or an endpoint. */
record Registration(
        @Nullable String name,
        @Nullable String run,
        @Nullable Integer step,
        @Nullable String model,
        @Nullable String preset,
        @Nullable String endpoint) {}
