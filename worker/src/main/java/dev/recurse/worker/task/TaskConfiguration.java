package dev.recurse.worker.task;

import dev.recurse.platform.bus.Bus;
import dev.recurse.worker.WorkerConfiguration;
import dev.recurse.worker.generate.Generator;
import java.time.Duration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Import this in a service that takes tasks from Kafka. */
@Configuration(proxyBeanMethods = false)
@Import(WorkerConfiguration.class)
@EnableConfigurationProperties(TaskSettings.class)
public class TaskConfiguration {
    @Bean
    TaskRunner taskRunner(Bus bus, Generator generator) {
        return new TaskRunner(bus, generator, Duration.ofSeconds(2));
    }
}
