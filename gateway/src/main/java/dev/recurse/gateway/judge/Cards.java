package dev.recurse.gateway.judge;

import static java.util.Objects.requireNonNullElse;

import dev.recurse.gateway.http.Columns;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Joins a judge version with what has been measured of it. */
@Component
class Cards {

    private static final int EVALUATIONS = 10;

    private final JdbcClient jdbc;

    Cards(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    JudgeCard of(JudgeVersion judge) {
        return JudgeCard.of(judge, validation(judge).orElse(null), evaluations(judge));
    }

    private Optional<JudgeCard.Agreement> validation(JudgeVersion judge) {
        return jdbc.sql("""
                select r.id, r.validation_dataset as dataset_id, m.metrics
                from gateway.runs r join monitor.checkpoint_metrics m on m.run_id = r.id
                where r.id = ? and m.step = ?""")
                .params(requireNonNullElse(judge.run(), ""), requireNonNullElse(judge.step(), 0))
                .query((row, unused) -> read(row))
                .optional();
    }

    private List<JudgeCard.Agreement> evaluations(JudgeVersion judge) {
        return jdbc.sql("""
                select id, e.dataset_id, s.metrics
                from gateway.evaluations e join monitor.evaluation_states s using (id)
                where e.judge_name = ? and e.judge_version = ? and s.metrics is not null
                order by e.seq desc limit ?""")
                .params(judge.name(), judge.version(), EVALUATIONS)
                .query((row, unused) -> read(row))
                .list();
    }

    private static JudgeCard.Agreement read(ResultSet row) throws SQLException {
        return new JudgeCard.Agreement(
                row.getString("id"), row.getString("dataset_id"), Columns.tree(row.getString("metrics")));
    }
}
