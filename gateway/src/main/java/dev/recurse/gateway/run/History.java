package dev.recurse.gateway.run;

import dev.recurse.core.step.GroupRecord;
import dev.recurse.core.step.StepMetrics;
import dev.recurse.gateway.http.Columns;
import dev.recurse.gateway.http.Page;
import dev.recurse.gateway.http.PageRequest;
import dev.recurse.platform.json.Json;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** What the learner and the monitor have recorded of a run, step by step. */
@Component
class History {
    private final JdbcClient jdbc;

    History(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    Page<StepMetrics> steps(String run, PageRequest page) {
        return page.bodies(
                        jdbc,
                        "select step as seq, metrics::text as body from learner.step_metrics where run_id = ?",
                        run)
                .map(body -> Json.read(body, StepMetrics.class));
    }

    /** Those that the monitor has validated. */
    Page<JsonNode> checkpoints(String run, PageRequest page) {
        return page.bodies(jdbc, """
                select m.step as seq, json_build_object(
                    'step', m.step, 'sha256', c.sha256, 'selected', m.step is not distinct from o.selected_step,
                    'expired', c.expired, 'metrics', m.metrics
                )::text as body
                from monitor.checkpoint_metrics m
                join learner.checkpoints c on (c.run_id, c.step) = (m.run_id, m.step)
                left join monitor.run_outcomes o on o.run_id = m.run_id
                where m.run_id = ?""", run).map(History::flatten);
    }

    Page<GroupRecord> rollouts(String run, int step, PageRequest page) {
        return page.bodies(
                        jdbc,
                        "select position as seq, body from learner.step_rollouts where run_id = ? and step = ?",
                        run,
                        step)
                .map(body -> Json.read(body, GroupRecord.class));
    }

    private static JsonNode flatten(String json) {
        ObjectNode checkpoint = (ObjectNode) Columns.tree(json);
        return checkpoint.setAll((ObjectNode) checkpoint.remove("metrics"));
    }
}
