package dev.recurse.judge;

import dev.recurse.platform.internal.InternalServerConfiguration;
import dev.recurse.platform.launch.Services;
import dev.recurse.worker.task.TaskConfiguration;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Import;

/** Pass 1: rollouts and verdicts. */
@SpringBootApplication(proxyBeanMethods = false)
@Import({TaskConfiguration.class, InternalServerConfiguration.class})
public class JudgeApplication {
    public static SpringApplicationBuilder builder() {
        return Services.builder(JudgeApplication.class, "judge");
    }

    public static void main(String[] args) {
        builder().run(args);
    }
}
