-- Each owner writes only its own schema, and reads the others through views that are granted to it.
-- Columns of type text that hold JSON are not jsonb, because users' text may contain a NUL.
do $$
declare
    owner text;
begin
    foreach owner in array array['gateway', 'learner', 'monitor'] loop
        if not exists (select from pg_roles where rolname = 'recurse_' || owner) then
            execute format('create role %I', 'recurse_' || owner);
        end if;
        execute format('create schema %I', owner);
    end loop;
end
$$;

grant usage on schema gateway, learner, monitor to recurse_gateway, recurse_learner, recurse_monitor;
