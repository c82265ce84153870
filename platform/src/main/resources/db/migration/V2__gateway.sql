create table gateway.datasets (
    id                text primary key,
    seq               bigint generated always as identity unique, -- orders a list, and is its cursor
    name              text not null,
    instances         integer not null,
    criteria          integer not null,
    labelled_criteria integer not null,
    warnings          text not null default '[]', -- JSON
    created_at        timestamptz not null default now()
);

create table gateway.instances (
    dataset_id  text not null references gateway.datasets on delete cascade,
    position    integer not null, -- from 0, in the file's order
    evidence    text not null,    -- JSON of Evidence, which has no labels
    group_key   text,             -- equal for the instances of one group
    labels      text,             -- JSON of Labels; null if no criterion has one
    line        bigint not null default 0,
    body        text not null default '{}', -- the instance as the API gives it back
    prompt_key  text,             -- a digest of the conversation; null if that is empty
    content_key text,             -- a digest of the conversation and the response
    primary key (dataset_id, position)
);

create table gateway.runs (
    id                 text primary key,
    seq                bigint generated always as identity unique,
    config             text not null, -- JSON of RunConfig
    method             text not null,
    train_dataset      text not null references gateway.datasets,
    validation_dataset text not null references gateway.datasets,
    test_dataset       text references gateway.datasets,
    warm_start_dataset text references gateway.datasets,
    start_judge        text,
    start_version      integer,
    lineage            text not null default '{"datasets":[],"labelSources":[]}', -- JSON of Lineage
    estimates          text,                       -- JSON of RunPlan.Estimates
    warnings           text not null default '[]', -- JSON
    wish               text not null default 'run' check (wish in ('run', 'pause', 'cancel')),
    created_at         timestamptz not null default now()
);

-- The sets of a run's extraValidation, so that they are kept while it is.
create table gateway.extra_validations (
    run_id     text not null references gateway.runs on delete cascade,
    dataset_id text not null references gateway.datasets,
    primary key (run_id, dataset_id)
);

-- A row outlives its versions, so that name@N never comes to mean another judge.
create table gateway.judges (
    name         text primary key,
    last_version integer not null
);

create table gateway.judge_versions (
    name       text not null references gateway.judges,
    version    integer not null,
    seq        bigint generated always as identity unique,
    plan       text not null, -- JSON of JudgePlan
    run_id     text references gateway.runs, -- whose artifacts hold the adapter
    step       integer,
    lineage    text not null, -- JSON of Lineage
    created_at timestamptz not null default now(),
    primary key (name, version)
);

alter table gateway.runs add foreign key (start_judge, start_version) references gateway.judge_versions;

create table gateway.judge_aliases (
    name    text not null,
    alias   text not null,
    seq     bigint generated always as identity unique,
    version integer not null,
    primary key (name, alias),
    foreign key (name, version) references gateway.judge_versions
);

create table gateway.idempotency_keys (
    collection  text not null,
    key         text not null,
    fingerprint text not null, -- a digest of the request
    created     text,          -- the id of what the request made
    created_at  timestamptz not null default now(),
    primary key (collection, key)
);
create index on gateway.idempotency_keys (created_at);

grant select, insert, update, delete on all tables in schema gateway to recurse_gateway;
revoke update on gateway.instances, gateway.judge_versions from recurse_gateway; -- they are immutable

create view gateway.dataset_sizes as
    select id, instances, criteria, labelled_criteria from gateway.datasets;
create view gateway.evidence as
    select dataset_id, position, evidence, group_key from gateway.instances;
create view gateway.run_requests as
    select id, config, wish, created_at from gateway.runs;
grant select on gateway.dataset_sizes, gateway.evidence, gateway.run_requests to recurse_learner, recurse_monitor;

create view gateway.gold_labels as
    select dataset_id, position, labels from gateway.instances where labels is not null;
grant select on gateway.gold_labels to recurse_monitor;
