package dev.recurse.core.plan;

import dev.recurse.core.run.RunRequest;
import org.jspecify.annotations.Nullable;

/**
 * Asks a learner whether a run can work. The gateway has already checked its data sets, and names them by id.
 *
 * @param startFrom the request's {@code startFrom} as {@code name@N}
 * @param start that judge version
 * @param checker the request's {@code checkerJudge}, likewise
 */
public record RunPlanRequest(
        RunRequest request,
        @Nullable String startFrom,
        @Nullable JudgePlan start,
        @Nullable String checkerJudge,
        @Nullable JudgePlan checker) {}
