package dev.recurse.monitor;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.function.Supplier;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** What alerts need to know of runs. A run's id is never a label: its curves are read from PostgreSQL. */
@Component
class RunGauges implements MeterBinder {
    private static final List<String> STATUSES = List.of("running", "paused", "succeeded", "failed", "cancelled");

    private final JdbcClient sql;

    RunGauges(JdbcClient sql) {
        this.sql = sql;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        for (String status : STATUSES) {
            gauge("recurse.runs", "select count(*) from learner.run_states where status = ?", status)
                    .tag("status", status)
                    .register(registry);
        }
        gauge("recurse.runs.recently.failed", """
                select count(*) from learner.run_states
                where status = 'failed' and finished_at > now() - interval '1 hour'""").register(registry);
        gauge("recurse.run.alarms", """
                select count(*) from monitor.alarms join learner.run_states on id = run_id where status = 'running'""").register(registry);
        gauge("recurse.run.steps", """
                select count(*) from learner.step_metrics join learner.run_states on id = run_id
                where status = 'running'""").register(registry);
    }

    private Gauge.Builder<Supplier<Number>> gauge(String name, String count, Object... parameters) {
        return Gauge.builder(
                name, () -> sql.sql(count).params(parameters).query(Long.class).single());
    }
}
