-- A job that makes data sets from another. One gateway at a time holds it, under a lease.
create table gateway.preparations (
    id           text primary key,
    seq          bigint generated always as identity unique,
    kind         text not null,
    dataset_id   text not null references gateway.datasets,
    name         text not null,
    seed         bigint not null,
    max_failures integer not null,
    options      text not null, -- JSON, with the defaults filled in
    owner        text not null,
    status       text not null default 'queued' check (status in ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    epoch        integer not null default 0, -- rises with each holder, and fences out the one before
    lease_until  timestamptz not null default '-infinity',
    phase        text,
    completed    integer not null default 0,
    total        integer not null default 0,
    outputs      text not null default '{}', -- JSON: the ids of the data sets, by part
    counts       text not null default '{}', -- JSON
    warnings     text not null default '[]', -- JSON
    error        text,                       -- JSON of a string
    created_at   timestamptz not null default now(),
    finished_at  timestamptz
);

create index on gateway.preparations (seq) where finished_at is null;

-- What models have answered, so that a resumed job asks nothing twice. Dropped when the job succeeds.
create table gateway.preparation_answers (
    preparation_id text not null references gateway.preparations on delete cascade,
    position       integer not null,
    call           integer not null, -- among those of its instance
    answer         text not null,    -- JSON
    primary key (preparation_id, position, call)
);

grant select, insert, update, delete on gateway.preparations, gateway.preparation_answers to recurse_gateway;
