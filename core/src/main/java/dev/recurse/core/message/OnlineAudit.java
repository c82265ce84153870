package dev.recurse.core.message;

/** Asks for the audits of a judgment's rollouts while somebody waits. */
public record OnlineAudit(JudgeRequest request, Checker checker, Judged judged) {}
