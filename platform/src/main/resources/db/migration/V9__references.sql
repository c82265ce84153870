-- What an evaluation holds an instance's verdicts against: labels, votes, a preference or ratings. The gateway derives
-- a data set's rows when it is first evaluated. An instance with none of these has no row.
create table gateway.instance_references (
    dataset_id text not null references gateway.datasets on delete cascade,
    position   integer not null,
    reference  text not null, -- JSON of Reference
    primary key (dataset_id, position)
);

grant select, insert on gateway.instance_references to recurse_gateway;

-- As gold_labels, with the instances that only an evaluation can use.
create view gateway.evaluated_instances as
    select dataset_id, position, coalesce(labels, '{"byCriterion":{}}') as labels, group_key, reference
    from gateway.instances left join gateway.instance_references using (dataset_id, position)
    where labels is not null or reference is not null;

grant select on gateway.evaluated_instances to recurse_gateway, recurse_monitor;
