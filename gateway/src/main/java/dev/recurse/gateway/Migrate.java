package dev.recurse.gateway;

import dev.recurse.platform.launch.Services;
import dev.recurse.platform.schema.Migrations;
import dev.recurse.platform.schema.Owner;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.Environment;

/** The {@code migrate} command. It reads the gateway's settings, and starts none of the gateway. */
final class Migrate {
    private Migrate() {}

    static void run(String... args) {
        try (ConfigurableApplicationContext context = Services.builder(Migrate.class, "gateway")
                .web(WebApplicationType.NONE)
                .run(args)) {
            Environment settings = context.getEnvironment();
            Map<Owner, String> passwords = new EnumMap<>(Owner.class);
            for (Owner owner : Owner.values()) {
                passwords.put(owner, required(settings, owner.name().toLowerCase(Locale.ROOT) + "-password"));
            }
            String url = required(settings, "url");
            String admin = required(settings, "admin-user");
            String adminPassword = required(settings, "admin-password");
            Migrations.apply(url, admin, adminPassword, passwords);
            String grafana = settings.getProperty("recurse.database.grafana-password", "");
            if (!grafana.isEmpty()) {
                Migrations.allowDashboards(url, admin, adminPassword, grafana);
            }
        }
    }

    private static String required(Environment settings, String name) {
        String value = settings.getProperty("recurse.database." + name, "");
        if (value.isEmpty()) {
            throw new IllegalArgumentException("migrate needs the setting recurse.database." + name);
        }
        return value;
    }
}
