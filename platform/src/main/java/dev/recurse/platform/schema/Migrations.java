package dev.recurse.platform.schema;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;

/** Brings the database up to date. Only this needs a user who may create roles; no running service holds one. */
public final class Migrations {
    private Migrations() {}

    /** Applies the migrations, and lets each role that is given a password log in with it. */
    public static void apply(String url, String user, String password, Map<Owner, String> rolePasswords) {
        flyway(url, user, password).load().migrate();
        rolePasswords.forEach((owner, rolePassword) -> allowLogin(url, user, password, owner.role(), rolePassword));
    }

    /** Makes the schemas as an earlier build had them. Returns false if this build has no such version. */
    public static boolean applyUpTo(String url, String user, String password, String version) {
        boolean known = Stream.of(flyway(url, user, password).load().info().all())
                .anyMatch(migration -> String.valueOf(migration.getVersion()).equals(version));
        if (known) {
            flyway(url, user, password).target(version).load().migrate();
        }
        return known;
    }

    private static FluentConfiguration flyway(String url, String user, String password) {
        return Flyway.configure()
                .dataSource(url, user, password)
                .locations("classpath:db/migration")
                .failOnMissingLocations(true);
    }

    /** Lets Grafana log in, as a role that can read the views of the schema {@code dashboards} and nothing else. */
    public static void allowDashboards(String url, String user, String password, String rolePassword) {
        allowLogin(url, user, password, "recurse_grafana", rolePassword);
    }

    private static void allowLogin(String url, String user, String password, String role, String rolePassword) {
        try (Connection connection = DriverManager.getConnection(url, user, password)) {
            allowLogin(connection, role, rolePassword);
        } catch (SQLException e) {
            throw new IllegalStateException("Cannot set the password of " + role + ": " + e.getMessage(), e);
        }
    }

    /** ALTER ROLE takes no parameters, so the server quotes the values itself. */
    private static void allowLogin(Connection connection, String role, String password) throws SQLException {
        try (PreparedStatement quote =
                        connection.prepareStatement("select format('alter role %I login password %L', ?, ?)");
                Statement alter = connection.createStatement()) {
            quote.setString(1, role);
            quote.setString(2, password);
            try (ResultSet quoted = quote.executeQuery()) {
                quoted.next();
                alter.execute(quoted.getString(1));
            }
        }
    }
}
