-- A person's pass over the labels of a data set. The set never changes; the decisions make a new one.
create table gateway.verifications (
    id         text primary key,
    seq        bigint generated always as identity unique,
    dataset_id text not null references gateway.datasets,
    created_at timestamptz not null default now()
);

create table gateway.verification_decisions (
    verification_id text not null references gateway.verifications on delete cascade,
    position        integer not null, -- of the instance, from 0
    criterion       integer not null, -- in its rubric, from 0
    decision        text not null check (decision in ('yes', 'no', 'drop')),
    -- Copied from the instance, so that progress is counted without parsing it.
    rubric_size     integer not null,
    earlier_label   boolean,
    primary key (verification_id, position, criterion)
);
grant select, insert, update, delete on gateway.verifications, gateway.verification_decisions to recurse_gateway;
