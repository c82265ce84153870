package dev.recurse.core.message;

/** Work for a checker: a task, and the judge's result for it. */
public record AuditTask(JudgeTask task, TaskResult result) {}
