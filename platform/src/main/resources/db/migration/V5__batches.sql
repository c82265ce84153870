-- A data set that is judged over Kafka: by one judge in a batch, or by teachers in turn for their traces.
create table gateway.batches (
    id          text primary key,
    seq         bigint generated always as identity unique,
    kind        text not null check (kind in ('batch', 'traces')),
    dataset_id  text not null references gateway.datasets,
    status      text not null default 'queued' check (status in ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    total       integer not null,
    asked       integer not null default 0, -- the first so many instances have been sent
    completed   integer not null default 0,
    unscored    integer not null default 0,
    failed      integer not null default 0, -- of the unscored, those that no worker could do
    heard_at    timestamptz not null default now(),
    asked_again integer not null default 0, -- times, since it was last heard from
    error       text,                       -- JSON of a string
    created_at  timestamptz not null default now(),
    finished_at timestamptz
);
create index on gateway.batches (seq) where finished_at is null;

create table gateway.batch_judges (
    batch_id      text not null references gateway.batches on delete cascade,
    turn          integer not null, -- instance i goes to turn i mod n
    judge_name    text not null,
    judge_version integer not null,
    primary key (batch_id, turn),
    foreign key (judge_name, judge_version) references gateway.judge_versions
);

create table gateway.batch_answers (
    batch_id text not null references gateway.batches on delete cascade,
    position integer not null,
    judged   text not null, -- JSON of Judged
    primary key (batch_id, position)
);
grant select, insert, update, delete on gateway.batches, gateway.batch_judges, gateway.batch_answers to recurse_gateway;

-- What a run's arm needs is kept while the run is.
alter table gateway.runs
    add traces_id text references gateway.batches,
    add checker_judge text,
    add checker_version integer,
    add foreign key (checker_judge, checker_version) references gateway.judge_versions;

create view gateway.teacher_traces as
    select a.batch_id as traces_id, a.position, a.judged
    from gateway.batch_answers a join gateway.batches b on b.id = a.batch_id
    where b.kind = 'traces';
grant select on gateway.teacher_traces to recurse_learner;
