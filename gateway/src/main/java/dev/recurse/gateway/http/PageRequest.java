package dev.recurse.gateway.http;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.core.request.Checks;
import dev.recurse.core.request.InvalidRequestException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.RowMapper;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * The query of a list. A cursor is the sort key of the last item given, so that a list which changes between pages
 * repeats and skips nothing. The selects that this class pages call that key {@code seq}, and leave the order to it.
 */
public record PageRequest(@Nullable String cursor, @Nullable Integer limit) {
    private static final int DEFAULT_ITEMS = 100;
    private static final int MAX_ITEMS = 1000;
    private static final int MAX_BYTES = 16 << 20;

    private record Row<T>(long seq, Optional<T> item) {}

    public static PageRequest after(long seq) {
        return new PageRequest(Long.toString(seq), null);
    }

    public <T> Page<T> newestFirst(JdbcClient jdbc, String select, RowMapper<T> item, Object... parameters) {
        String sql = "select *, true as fits from (%s) items where seq < %d order by seq desc limit %d"
                .formatted(select, start(Long.MAX_VALUE), size() + 1);
        return read(jdbc, sql, item, parameters);
    }

    /** Pages a select of {@code seq} and a text {@code body} in rising order. Large bodies end a page early. */
    public Page<String> bodies(JdbcClient jdbc, String select, Object... parameters) {
        String sql = """
                select seq, fits, case when fits then body end as body
                from (select *, sum(octet_length(body)) over (order by seq) - octet_length(body) < %d as fits
                      from (select * from (%s) items where seq > %d order by seq limit %d) page) measured
                order by seq""".formatted(MAX_BYTES, select, start(-1), size() + 1);
        return read(jdbc, sql, (row, unused) -> row.getString("body"), parameters);
    }

    private <T> Page<T> read(JdbcClient jdbc, String sql, RowMapper<T> item, Object... parameters) {
        List<Row<T>> rows = jdbc.sql(sql)
                .params(parameters)
                .query((row, index) -> new Row<T>(
                        row.getLong("seq"),
                        index < size() && row.getBoolean("fits")
                                ? Optional.of(item.mapRow(row, index))
                                : Optional.empty()))
                .list();
        List<T> items = rows.stream().flatMap(row -> row.item().stream()).toList();
        return new Page<>(
                items,
                items.size() == rows.size()
                        ? null
                        : Long.toString(rows.get(items.size() - 1).seq()));
    }

    private int size() {
        int size = requireNonNullElse(limit, DEFAULT_ITEMS);
        Checks.between("limit", size, 1, MAX_ITEMS);
        return size;
    }

    private long start(long beginning) {
        if (cursor == null || cursor.isEmpty()) {
            return beginning;
        }
        if (!cursor.matches("-1|[0-9]{1,18}")) {
            throw new InvalidRequestException("cursor", "cursor must be the value of next in an earlier page");
        }
        return Long.parseLong(cursor);
    }
}
