-- Grafana's role sees these views and nothing else: figures, but no instance, label or rollout.
do $$
begin
    if not exists (select from pg_roles where rolname = 'recurse_grafana') then
        create role recurse_grafana;
    end if;
end
$$;

create schema dashboards;

create view dashboards.runs as
    select r.id, r.created_at, r.method, s.status, s.step, s.stop_reason, o.selected_step,
        o.outcome ->> 'summary' as summary
    from gateway.runs r
    join learner.runs s using (id)
    left join monitor.selections o on o.run_id = r.id;

create view dashboards.checkpoints as
    select run_id, c.step, c.step = o.selected_step as selected, c.metrics
    from monitor.checkpoints c left join monitor.selections o using (run_id);

create view dashboards.steps as
    select run_id, step, metrics from learner.steps;

create view dashboards.alarms as
    select run_id, step, kind, message from monitor.alarms;

grant usage on schema dashboards to recurse_grafana;
grant select on all tables in schema dashboards to recurse_grafana;
