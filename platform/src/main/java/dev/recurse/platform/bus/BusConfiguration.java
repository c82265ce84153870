package dev.recurse.platform.bus;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.config.MeterFilter;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.cloud.stream.binder.BinderFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Import this for a {@link Bus} and its {@link BusSettings}. */
@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(BusSettings.class)
public class BusConfiguration {
    @Bean
    StreamBus bus(
            BinderFactory binders,
            BusSettings settings,
            @Value("${spring.application.name}") String service,
            MeterRegistry meters) {
        return new StreamBus(new KafkaBindings(binders, settings), service, settings, meters);
    }

    /** A consumer that watches a topic commits nothing, so its lag means nothing, and each start names it anew. */
    @Bean
    static MeterFilter noLagOfWatchers() {
        return MeterFilter.deny(id -> String.valueOf(id.getTag("group")).startsWith("anonymous."));
    }
}
