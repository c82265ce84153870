-- What a user has asked to have evaluated. The gateway writes it.
create table gateway.evaluations (
    id            text primary key,
    seq           bigint generated always as identity unique,
    dataset_id    text not null references gateway.datasets,
    judge_name    text not null,
    judge_version integer not null,
    request       text not null, -- JSON of Measurement
    warnings      text not null, -- JSON
    created_at    timestamptz not null default now(),
    foreign key (judge_name, judge_version) references gateway.judge_versions
);
grant select, insert, update, delete on gateway.evaluations to recurse_gateway;

create view gateway.evaluation_requests as
    select id, seq, request from gateway.evaluations;
grant select on gateway.evaluation_requests to recurse_monitor;

-- One judge on one labelled set, for a run or for an evaluation.
create table monitor.measurements (
    id            text primary key, -- the key of its tasks, less the instance
    run_id        text references gateway.runs on delete cascade,
    evaluation_id text references gateway.evaluations on delete cascade,
    request       text not null,    -- JSON of Measurement
    total         integer not null, -- labelled instances
    asked         integer not null default 0, -- the first so many of them have been sent
    answered      integer not null default 0,
    heard_at      timestamptz not null,
    asked_again   integer not null default 0, -- times, since it was last heard from
    failure       text,
    measured      text,             -- JSON of Measured, once every answer is in
    check ((run_id is null) <> (evaluation_id is null))
);
create index on monitor.measurements (run_id);
create index on monitor.measurements (evaluation_id);

-- An evaluation keeps these, to show where two judges disagree. A run drops them once they are summed.
create table monitor.answers (
    measurement_id text not null references monitor.measurements on delete cascade,
    position       integer not null,
    marks          jsonb not null, -- Marks
    primary key (measurement_id, position)
);

create table monitor.checkpoints (
    run_id      text not null references gateway.runs on delete cascade,
    step        integer not null,
    metrics     json not null, -- the API's item, less step, sha256 and selected
    stop_reason text,          -- what the stopping rule said, which waits here while the test set is measured
    primary key (run_id, step)
);

create table monitor.checkpoint_decisions (
    run_id text not null references gateway.runs on delete cascade,
    step   integer not null,
    action text not null check (action in ('GO_ON', 'STOP', 'FAIL')),
    reason text,
    primary key (run_id, step)
);

create table monitor.selections (
    run_id        text primary key references gateway.runs on delete cascade,
    selected_step integer,      -- null while no checkpoint has a PAV
    outcome       json not null -- the API's outcome: a summary in words, and its figures
);

create table monitor.alarms (
    run_id    text not null references gateway.runs on delete cascade,
    kind      text not null,
    step      integer not null, -- at which it was first raised
    message   text not null,
    raised_at timestamptz not null default now(),
    primary key (run_id, kind)
);

create table monitor.evaluation_results (
    id              text primary key references gateway.evaluations on delete cascade,
    metrics         json, -- of the greedy replies
    sampled_metrics json,
    error           text,
    finished_at     timestamptz not null default now()
);

grant select, insert, update, delete on all tables in schema monitor to recurse_monitor;

create view monitor.checkpoint_metrics as
    select run_id, step, metrics from monitor.checkpoints;
create view monitor.run_outcomes as
    select run_id, selected_step, outcome from monitor.selections;
create view monitor.run_alarms as
    select run_id, step, kind, message, raised_at from monitor.alarms;
create view monitor.evaluation_states as
    select m.evaluation_id as id, m.total, m.answered, m.measured, r.metrics, r.sampled_metrics, r.error, r.finished_at
    from monitor.measurements m
    left join monitor.evaluation_results r on r.id = m.evaluation_id
    where m.evaluation_id is not null;
create view monitor.evaluation_verdicts as
    select m.evaluation_id as id, a.position, a.marks -> 'verdicts' as verdicts
    from monitor.measurements m
    join monitor.answers a on a.measurement_id = m.id
    where m.evaluation_id is not null;
grant select on monitor.checkpoint_metrics, monitor.run_outcomes, monitor.run_alarms,
    monitor.evaluation_states, monitor.evaluation_verdicts to recurse_gateway;

create view monitor.decisions as
    select run_id, step, action, reason from monitor.checkpoint_decisions;
grant select on monitor.decisions to recurse_learner;
