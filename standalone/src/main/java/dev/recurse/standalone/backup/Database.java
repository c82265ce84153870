package dev.recurse.standalone.backup;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.postgresql.PGConnection;
import org.springframework.jdbc.core.RowCallbackHandler;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** All rows of the database, out and in, since the embedded PostgreSQL comes without pg_dump. */
final class Database implements AutoCloseable {
    private final Connection connection;
    private final JdbcClient sql;

    Database(Connection connection) {
        this.connection = connection;
        this.sql = JdbcClient.create(new SingleConnectionDataSource(connection, true));
    }

    /** From here on it sees one moment, whose artifacts stay until it is closed. */
    void beginReading() throws SQLException {
        sql.sql("select learner.hold_files()").query().listOfRows();
        connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
        connection.setAutoCommit(false);
    }

    /** Whichever the migrations have made, so that a new one is never left out. */
    List<String> tables() {
        return texts("""
                select format('%I.%I', schemaname, tablename) from pg_tables
                where schemaname not in ('pg_catalog', 'information_schema') and tablename <> 'flyway_schema_history'
                order by 1""");
    }

    Manifest manifest() {
        Map<String, Long> sequences = new TreeMap<>();
        sql.sql(
                        "select format('%I.%I', schemaname, sequencename), last_value from pg_sequences where last_value is not null")
                .query((RowCallbackHandler) row -> sequences.put(row.getString(1), row.getLong(2)));
        List<String> versions = texts("select version from flyway_schema_history order by installed_rank desc");
        return new Manifest(versions.get(0), sequences);
    }

    /** The addresses of the artifacts that runs and judges need. */
    List<String> artifacts() {
        return texts("""
                select distinct jsonb_path_query(named::jsonb, 'strict $.**.address') #>> '{}'
                from (select weights from learner.stored_weights union
                      select optimizer from learner.runs where status not in ('succeeded', 'cancelled')) as files (named)""");
    }

    void read(String table, OutputStream rows) throws IOException, SQLException {
        connection.unwrap(PGConnection.class).getCopyAPI().copyOut("copy " + table + " to stdout", rows);
    }

    /** Empties the tables, and lets them be filled in any order. */
    void beginWriting() throws SQLException {
        connection.setAutoCommit(false);
        sql.sql("set local session_replication_role = replica").update();
        sql.sql("truncate " + String.join(", ", tables())).update();
    }

    void write(String table, InputStream rows) throws IOException, SQLException {
        connection.unwrap(PGConnection.class).getCopyAPI().copyIn("copy " + table + " from stdin", rows);
    }

    void finishWriting(Manifest manifest) throws SQLException {
        manifest.sequences()
                .forEach((name, value) -> sql.sql("select setval(?::regclass, ?)")
                        .params(name, value)
                        .query()
                        .listOfRows());
        connection.commit();
    }

    private List<String> texts(String query) {
        return sql.sql(query).query((row, number) -> row.getString(1)).list();
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
