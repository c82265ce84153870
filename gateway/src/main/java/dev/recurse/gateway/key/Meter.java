package dev.recurse.gateway.key;

import dev.recurse.core.message.Judged;
import dev.recurse.gateway.http.Page;
import dev.recurse.gateway.http.PageRequest;
import java.time.LocalDate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Counts judgments, online and in batches, by key, day and judge version. */
@Component
public class Meter {

    /**
     * What one key asked of one judge version on one day.
     *
     * @param cached of the judgments, those that the result cache answered. Their tokens count like any others.
     */
    record DailyUsage(
            String key,
            LocalDate day,
            String judge,
            long judgments,
            long cached,
            long inputTokens,
            long outputTokens) {}

    private final JdbcClient jdbc;

    Meter(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public void count(String key, String judge, Judged judged, boolean cached) {
        jdbc.sql("""
                insert into gateway.usage as u (key_id, day, judge, judgments, cached, input_tokens, output_tokens)
                values (?, (now() at time zone 'UTC')::date, ?, 1, ?, ?, ?)
                on conflict (key_id, day, judge) do update
                set judgments = u.judgments + 1, cached = u.cached + excluded.cached,
                    input_tokens = u.input_tokens + excluded.input_tokens,
                    output_tokens = u.output_tokens + excluded.output_tokens""")
                .params(key, judge, cached ? 1 : 0, judged.inputTokens(), judged.outputTokens())
                .update();
    }

    /** An empty key means all of them. */
    Page<DailyUsage> list(String key, PageRequest page) {
        return page.newestFirst(
                jdbc,
                "select * from gateway.usage where ? in ('', key_id)",
                (row, unused) -> new DailyUsage(
                        row.getString("key_id"),
                        row.getObject("day", LocalDate.class),
                        row.getString("judge"),
                        row.getLong("judgments"),
                        row.getLong("cached"),
                        row.getLong("input_tokens"),
                        row.getLong("output_tokens")),
                key);
    }
}
