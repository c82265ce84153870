package dev.recurse.worker.weights;

import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.models}.
 *
 * @param folders a request may name a model by its path only if it lies in one of these
 * @param preload models that are loaded before the service calls itself ready
 */
@ConfigurationProperties("recurse.models")
public record ModelSettings(
        @DefaultValue List<String> folders, @DefaultValue List<String> preload) {}
