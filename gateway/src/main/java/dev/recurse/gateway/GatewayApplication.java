package dev.recurse.gateway;

import dev.recurse.platform.artifact.ArtifactConfiguration;
import dev.recurse.platform.bus.BusConfiguration;
import dev.recurse.platform.http.HangUps;
import dev.recurse.platform.internal.InternalSettings;
import dev.recurse.platform.launch.Services;
import java.util.List;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Import;

/** The REST API. With the argument {@code migrate} it brings the database up to date instead, and exits. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
@EnableConfigurationProperties(InternalSettings.class)
@Import({BusConfiguration.class, ArtifactConfiguration.class, HangUps.class})
public class GatewayApplication {
    public static SpringApplicationBuilder builder() {
        return Services.builder(GatewayApplication.class, "gateway");
    }

    public static void main(String[] args) {
        if (List.of(args).contains("migrate")) {
            Migrate.run(args);
        } else {
            builder().run(args);
        }
    }
}
