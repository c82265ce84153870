package dev.recurse.monitor;

import dev.recurse.platform.bus.BusConfiguration;
import dev.recurse.platform.launch.Services;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Import;

/** Validation, PAV, selection, stopping and evaluations. Its generation runs on the judges and checkers. */
@SpringBootApplication(proxyBeanMethods = false)
@Import(BusConfiguration.class)
public class MonitorApplication {
    public static SpringApplicationBuilder builder() {
        return Services.builder(MonitorApplication.class, "monitor");
    }

    public static void main(String[] args) {
        builder().run(args);
    }
}
