package dev.recurse.platform.launch;

import java.util.Map;
import org.springframework.boot.builder.SpringApplicationBuilder;

/** Starts a service in the same way whether it has a JVM to itself or shares one. */
public final class Services {
    private Services() {}

    /**
     * Each service reads {@code common.yml}, then {@code NAME.yml}, then the operator's {@code recurse.yml}. They
     * cannot use {@code application.yml}, because only the first of that name on a class path is read.
     */
    public static SpringApplicationBuilder builder(Class<?> application, String name) {
        return new SpringApplicationBuilder(application)
                .main(application)
                .properties(
                        Map.of("spring.application.name", name, "spring.config.name", "common," + name + ",recurse"));
    }
}
