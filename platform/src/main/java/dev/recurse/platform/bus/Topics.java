package dev.recurse.platform.bus;

import dev.recurse.core.message.AuditTask;
import dev.recurse.core.message.Cancellation;
import dev.recurse.core.message.Decision;
import dev.recurse.core.message.JudgeTask;
import dev.recurse.core.message.Purpose;
import dev.recurse.core.message.RunRequested;
import dev.recurse.core.message.TaskResult;
import dev.recurse.core.message.WeightsPublished;

/** Every topic. PostgreSQL holds the truth about runs; a message about one only saves the wait for the next look. */
public final class Topics {
    public static final Topic<RunRequested> RUNS = new Topic<>("runs", RunRequested.class, RunRequested::run);
    public static final Topic<JudgeTask> TASKS = tasks("tasks");
    /** Apart from the others, so that a million batch items never stand in front of a training step. */
    public static final Topic<JudgeTask> BATCH_TASKS = tasks("tasks.batch");

    public static final Topic<AuditTask> ROLLOUTS =
            new Topic<>("rollouts", AuditTask.class, audit -> audit.task().key().text());
    public static final Topic<TaskResult> TRAINING_SCORES = results("scores.training");
    public static final Topic<TaskResult> MONITOR_SCORES = results("scores.monitor");
    public static final Topic<TaskResult> BATCH_RESULTS = results("scores.batch");
    public static final Topic<WeightsPublished> WEIGHTS =
            new Topic<>("weights", WeightsPublished.class, weights -> weights.run() + "/" + weights.step());
    public static final Topic<Decision> DECISIONS =
            new Topic<>("decisions", Decision.class, decision -> decision.run() + "/" + decision.step());
    public static final Topic<Cancellation> CANCELLATIONS =
            new Topic<>("cancellations", Cancellation.class, Cancellation::job);

    private Topics() {}

    public static Topic<TaskResult> resultsOf(Purpose purpose) {
        return switch (purpose) {
            case TRAINING -> TRAINING_SCORES;
            case VALIDATION, EVALUATION -> MONITOR_SCORES;
            case BATCH -> BATCH_RESULTS;
        };
    }

    private static Topic<JudgeTask> tasks(String name) {
        return new Topic<>(name, JudgeTask.class, task -> task.key().text());
    }

    private static Topic<TaskResult> results(String name) {
        return new Topic<>(name, TaskResult.class, result -> result.key().text());
    }
}
