package dev.recurse.checker;

import dev.recurse.core.message.Judged;
import dev.recurse.core.message.OnlineAudit;
import dev.recurse.core.rollout.Problem;
import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.platform.http.HangUps;
import dev.recurse.platform.internal.InternalRoutes;
import dev.recurse.worker.device.Priority;
import dev.recurse.worker.generate.Generator;
import dev.recurse.worker.remote.Endpoints;
import java.io.UncheckedIOException;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** Audits a judgment for the gateway, ahead of all other work on the device. */
@RestController
final class AuditController {

    private final Generator generator;
    private final Endpoints endpoints;

    AuditController(Generator generator, Endpoints endpoints) {
        this.generator = generator;
        this.endpoints = endpoints;
    }

    @PostMapping(InternalRoutes.AUDITS)
    Judged audit(@RequestBody OnlineAudit asked) {
        try {
            return HangUps.whileAwaited(() -> {
                AuditReplies replies =
                        AuditReplies.of(generator, endpoints, asked.request(), asked.checker(), Priority.ONLINE);
                return new Auditor(asked.request(), asked.checker(), replies).audit(asked.judged());
            });
        } catch (ModelException | UncheckedIOException e) {
            // The judge has just answered with these same weights, so the request is not at fault.
            return Judged.unanswered(new Problem(Problem.FAILED, String.valueOf(e.getMessage())));
        }
    }
}
