package dev.recurse.standalone.product;

import dev.recurse.standalone.embedded.Infrastructure;
import dev.recurse.standalone.home.Home;
import java.io.IOException;
import java.util.Map;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.kafka.KafkaContainer;
import org.testcontainers.postgresql.PostgreSQLContainer;

/** The images that Compose uses. Only the profile testcontainers compiles this, and it needs a Docker engine. */
final class Containers implements Servers {

    private record Started(GenericContainer<?> container, Map<String, Object> settings) implements Infrastructure {
        @Override
        public void close() {
            container.stop();
        }
    }

    @Override
    public Infrastructure kafka(Home home) {
        KafkaContainer kafka = new KafkaContainer("apache/kafka:4.1.0");
        kafka.start();
        return new Started(kafka, Map.of("recurse.kafka.brokers", kafka.getBootstrapServers()));
    }

    @Override
    public Infrastructure postgres(Home home) throws IOException {
        PostgreSQLContainer postgres = new PostgreSQLContainer("postgres:17")
                .withUsername("postgres")
                .withPassword(home.secret("database-password"));
        postgres.start();
        return new Started(postgres, Map.of("recurse.database.url", postgres.getJdbcUrl()));
    }
}
