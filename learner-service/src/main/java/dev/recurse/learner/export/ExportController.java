package dev.recurse.learner.export;

import dev.recurse.core.export.ExportRequest;
import dev.recurse.core.request.InvalidRequestException;
import dev.recurse.engine.checkpoint.ModelException;
import dev.recurse.platform.internal.InternalRoutes;
import jakarta.servlet.http.HttpServletResponse;
import java.io.UncheckedIOException;
import java.util.concurrent.Semaphore;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** Streams an export to the gateway. */
@RestController
final class ExportController {

    /** A merge keeps a core busy, and a run may need the others. */
    private static final int AT_ONCE = 2;

    private final Exporter exporter;
    private final Semaphore places = new Semaphore(AT_ONCE);

    ExportController(Exporter exporter) {
        this.exporter = exporter;
    }

    @PostMapping(InternalRoutes.EXPORTS)
    void export(@RequestBody ExportRequest request, HttpServletResponse response) {
        if (!places.tryAcquire()) {
            response.setStatus(HttpStatus.TOO_MANY_REQUESTS.value());
            return;
        }
        try {
            exporter.export(request, () -> {
                response.setContentType("application/zip");
                response.flushBuffer();
                return response.getOutputStream();
            });
        } catch (ModelException | UncheckedIOException e) {
            if (response.isCommitted()) {
                // Tomcat then breaks the connection, and the gateway breaks its own.
                throw e;
            }
            throw new InvalidRequestException("judge", "The judge cannot be exported. " + e.getMessage());
        } finally {
            places.release();
        }
    }
}
