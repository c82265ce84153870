package dev.recurse.checker;

import dev.recurse.core.message.Checker;
import dev.recurse.core.message.JudgeRequest;
import dev.recurse.core.prompt.Call;
import dev.recurse.core.rollout.Audit;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.generate.Generator;
import dev.recurse.worker.remote.Endpoints;
import java.util.function.Supplier;

/** Gets a checker's replies, all of an instance's at once. */
interface AuditReplies {
    static AuditReplies of(
            Generator generator, Endpoints endpoints, JudgeRequest request, Checker checker, Priority priority) {
        return checker.weights().base().remote().isPresent()
                ? new RemoteReplies(endpoints, request, checker)
                : new LocalReplies(generator, request, checker, priority);
    }

    /** Returns what gives the audit once {@link #fetch()} has returned. */
    Supplier<Audit> ask(Call call, String rollout, long seed);

    void fetch();
}
