-- A run has a row here from the moment that a learner first takes it.
create table learner.runs (
    id               text primary key references gateway.runs on delete cascade,
    status           text not null check (status in ('running', 'paused', 'succeeded', 'failed', 'cancelled')),
    step             integer,         -- the last that was committed; null until step 0 is
    phase            text,            -- downloading, warmStart, sampling, learning or validating
    phase_done       bigint not null default 0,
    phase_total      bigint not null default 0,
    stop_reason      text,
    error            text,
    epoch            bigint not null, -- rises with each new holder, and fences the earlier ones out
    lease_until      timestamptz not null,
    optimizer        text,            -- JSON of the Artifact that holds AdamW's state after this step
    attempts         integer not null default 0, -- claims since the last commit that were not given up in good order
    empty_steps      integer not null default 0,
    started_at       timestamptz not null default now(),
    finished_at      timestamptz
);

create table learner.weight_versions (
    run_id     text not null references learner.runs on delete cascade,
    step       integer not null,
    weights    text not null,    -- JSON of WeightVersion
    sha256     text not null,
    checkpoint boolean not null, -- the monitor validates these, and only their files outlive the run
    last       boolean not null default false, -- the run takes no step after this one
    primary key (run_id, step)
);

create table learner.steps (
    run_id       text not null references learner.runs on delete cascade,
    step         integer not null,
    metrics      jsonb not null, -- StepMetrics
    committed_at timestamptz not null default now(),
    primary key (run_id, step)
);

create table learner.rollouts (
    run_id   text not null,
    step     integer not null,
    position integer not null, -- of the group within the step, from 0
    body     text not null,    -- JSON of GroupRecord
    primary key (run_id, step, position),
    foreign key (run_id, step) references learner.steps on delete cascade
);

grant select, insert, update, delete on all tables in schema learner to recurse_learner;

create view learner.run_states as
    select id, status, step, phase, phase_done, phase_total, stop_reason, error, started_at, finished_at
    from learner.runs;
create view learner.checkpoints as
    select run_id, step, weights, sha256, last from learner.weight_versions where checkpoint;
create view learner.step_metrics as
    select run_id, step, metrics, committed_at from learner.steps;
create view learner.step_rollouts as
    select run_id, step, position, body from learner.rollouts;
grant select on learner.run_states, learner.checkpoints, learner.step_metrics to recurse_gateway, recurse_monitor;
grant select on learner.step_rollouts to recurse_gateway;

-- The only labels that the learner's role can read: those that a run in progress has declared that it learns from.
create view gateway.teaching_labels with (security_barrier) as
    select r.id as run_id, i.dataset_id, i.position, i.labels
    from gateway.runs r
    join learner.runs state on state.id = r.id and state.status = 'running'
    join gateway.instances i
        on i.dataset_id = r.warm_start_dataset or (r.method = 'gold' and i.dataset_id = r.train_dataset)
    where i.labels is not null;
grant select on gateway.teaching_labels to recurse_learner;
