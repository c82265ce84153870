create table gateway.keys (
    id                  text primary key,
    seq                 bigint generated always as identity unique,
    name                text not null,
    role                text not null check (role in ('judge', 'train', 'admin')),
    digest              text not null unique, -- of the secret, which is not kept
    requests_per_minute integer,
    created_at          timestamptz not null default now()
);

-- It outlives its key and its judge.
create table gateway.usage (
    seq           bigint generated always as identity unique,
    key_id        text not null,
    day           date not null, -- in UTC
    judge         text not null, -- name@N
    judgments     bigint not null,
    cached        bigint not null,
    input_tokens  bigint not null,
    output_tokens bigint not null,
    primary key (key_id, day, judge)
);
grant select, insert, update, delete on gateway.keys, gateway.usage to recurse_gateway;

-- The id of the key that made it.
alter table gateway.datasets add owner text not null default 'admin';
alter table gateway.batches add owner text not null default 'admin';
