package dev.recurse.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.recurse.platform.schema.Owner;
import dev.recurse.platform.schema.TestDatabase;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class MigrateTest {
    @Test
    void migratesWithNoneOfTheGatewaysOtherSettings() {
        JdbcClient admin = JdbcClient.create(TestDatabase.shared().asAdmin());
        admin.sql("create database fresh").update();
        Map<String, Object> settings = new HashMap<>(TestDatabase.shared().settings());
        String url = settings.get("recurse.database.url").toString().replaceAll("/postgres$", "/fresh");
        settings.put("recurse.database.url", url);

        GatewayApplication.main(Stream.concat(Stream.of("migrate"), Stream.of(TestGateway.arguments(settings)))
                .toArray(String[]::new));

        DataSource gateway = new DriverManagerDataSource(
                url,
                Owner.GATEWAY.role(),
                settings.get("recurse.database.gateway-password").toString());
        assertThat(JdbcClient.create(gateway)
                        .sql("select count(*) from gateway.runs")
                        .query(Long.class)
                        .single())
                .isZero();
    }

    @Test
    void namesAMissingSetting() {
        assertThatThrownBy(() -> GatewayApplication.main(new String[] {"migrate"}))
                .hasMessageContaining("recurse.database.gateway-password");
    }
}
