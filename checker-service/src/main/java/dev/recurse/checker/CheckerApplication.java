package dev.recurse.checker;

import dev.recurse.platform.internal.InternalServerConfiguration;
import dev.recurse.platform.launch.Services;
import dev.recurse.worker.task.TaskConfiguration;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Import;

/** Pass 2: a score from 0 to 4 for each rollout. */
@SpringBootApplication(proxyBeanMethods = false)
@Import({TaskConfiguration.class, InternalServerConfiguration.class})
public class CheckerApplication {
    public static SpringApplicationBuilder builder() {
        return Services.builder(CheckerApplication.class, "checker");
    }

    public static void main(String[] args) {
        builder().run(args);
    }
}
