package dev.recurse.platform.schema;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.postgresql.ds.PGSimpleDataSource;

/** A real, migrated PostgreSQL on loopback. The tests of one JVM share it, and it stops when the JVM does. */
public final class TestDatabase {
    private static final String ADMIN = "postgres";
    private static final String PASSWORD = UUID.randomUUID().toString();
    private static final TestDatabase SHARED = new TestDatabase();

    private final String url;

    private TestDatabase() {
        try {
            EmbeddedPostgres postgres = EmbeddedPostgres.builder()
                    .setServerConfig("listen_addresses", "127.0.0.1")
                    .setServerConfig("unix_socket_directories", "")
                    .setPGStartupWait(Duration.ofMinutes(1))
                    .start();
            url = "jdbc:postgresql://127.0.0.1:" + postgres.getPort() + "/postgres";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Migrations.apply(
                url, ADMIN, PASSWORD, Stream.of(Owner.values()).collect(Collectors.toMap(o -> o, o -> PASSWORD)));
    }

    public static TestDatabase shared() {
        return SHARED;
    }

    /** Connections with exactly the rights that this service has in production. */
    public DataSource as(Owner owner) {
        return connect(owner.role());
    }

    public DataSource asAdmin() {
        return connect(ADMIN);
    }

    /** The {@code recurse.database} settings that point a service here. */
    public Map<String, Object> settings() {
        return Map.of(
                "recurse.database.url", url,
                "recurse.database.admin-user", ADMIN,
                "recurse.database.admin-password", PASSWORD,
                "recurse.database.gateway-password", PASSWORD,
                "recurse.database.learner-password", PASSWORD,
                "recurse.database.monitor-password", PASSWORD);
    }

    private DataSource connect(String user) {
        PGSimpleDataSource source = new PGSimpleDataSource();
        source.setUrl(url);
        source.setUser(user);
        source.setPassword(PASSWORD);
        return source;
    }
}
