package dev.recurse.platform.http;

import jakarta.servlet.ServletException;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.apache.coyote.ActionCode;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Stops work whose client has hung up. The servlet API tells of that only on a write, and a status cannot be written
 * before the work is done, so this asks Tomcat itself.
 */
@Configuration(proxyBeanMethods = false)
public class HangUps {

    /** Nobody is left to read the answer. */
    public static final class HungUpException extends RuntimeException {
        HungUpException() {
            super("The client hung up");
        }
    }

    private static final long LOOK_EVERY_MILLIS = 100;
    private static final ThreadLocal<org.apache.coyote.Request> CURRENT = new ThreadLocal<>();
    private static final ExecutorService THREADS =
            Executors.newCachedThreadPool(new CustomizableThreadFactory("awaited-") {
                @Override
                public boolean isDaemon() {
                    return true;
                }
            });

    @Bean
    WebServerFactoryCustomizer<TomcatServletWebServerFactory> connections() {
        return factory -> factory.addContextValves(new ValveBase(true) {
            @Override
            public void invoke(Request request, Response response) throws IOException, ServletException {
                CURRENT.set(request.getCoyoteRequest());
                try {
                    getNext().invoke(request, response);
                } finally {
                    CURRENT.remove();
                }
            }
        });
    }

    /** Interrupts the work if the client of this thread's request hangs up. The request's body must have been read. */
    public static <T> T whileAwaited(Supplier<T> work) {
        org.apache.coyote.Request request = CURRENT.get();
        if (request == null) {
            return work.get();
        }
        Future<T> result = THREADS.submit(work::get);
        try {
            do {
                try {
                    return result.get(LOOK_EVERY_MILLIS, TimeUnit.MILLISECONDS);
                } catch (TimeoutException stillWorking) {
                    request.action(ActionCode.AVAILABLE, true);
                }
                // That read does not block. Tomcat reports a closed connection as one byte, and a pipelined request has
                // more.
            } while (request.getAvailable() != 1);
            throw new HungUpException();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("interrupted");
        } finally {
            result.cancel(true);
        }
    }
}
