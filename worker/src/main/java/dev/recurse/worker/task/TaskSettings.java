package dev.recurse.worker.task;

import dev.recurse.core.request.Checks;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Settings under {@code recurse.worker}.
 *
 * @param tasks how many instances a judge or a checker takes from a topic at once
 */
@ConfigurationProperties("recurse.worker")
public record TaskSettings(@DefaultValue("32") int tasks) {
    public TaskSettings {
        Checks.between("recurse.worker.tasks", tasks, 1, 1024);
    }
}
