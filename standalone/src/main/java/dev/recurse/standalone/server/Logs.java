package dev.recurse.standalone.server;

import static java.util.Objects.requireNonNull;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.joran.JoranConfigurator;
import ch.qos.logback.core.joran.spi.JoranException;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;
import org.slf4j.bridge.SLF4JBridgeHandler;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.ApplicationListener;

/** Logging belongs to the JVM, so it is set up once here, and not by five services that would undo each other's work. */
public final class Logs implements ApplicationListener<ApplicationEnvironmentPreparedEvent> {
    /** The terminal is for the commands' own words. */
    public static LoggerContext silence() {
        System.setProperty(LoggingSystem.SYSTEM_PROPERTY, LoggingSystem.NONE);
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
        return context;
    }

    static void writeTo(Path file) {
        LoggerContext context = silence();
        context.putProperty("file", file.toString());
        JoranConfigurator configurator = new JoranConfigurator();
        configurator.setContext(context);
        try {
            configurator.doConfigure(requireNonNull(Logs.class.getResource("/standalone-logback.xml")));
        } catch (JoranException e) {
            throw new IllegalStateException("Cannot set up logging", e);
        }
    }

    /** Applies {@code logging.level.*}, as Spring would. */
    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        Binder.get(event.getEnvironment())
                .bind("logging.level", Bindable.mapOf(String.class, String.class))
                .ifBound(levels -> levels.forEach((name, level) ->
                        context.getLogger(name).setLevel(level.equals("false") ? Level.OFF : Level.toLevel(level))));
    }
}
