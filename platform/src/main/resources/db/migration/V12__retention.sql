-- From this moment a checkpoint cannot be registered. Its files go a little later, and its figures stay.
alter table learner.weight_versions add expired_at timestamptz;

create or replace view learner.checkpoints as
    select run_id, step, weights, sha256, last, expired_at is not null as expired
    from learner.weight_versions where checkpoint;

-- The steps of an ended run that no clean-up touches: the first, the last, the last checkpoint, the selected one, the
-- validity window, and all that are registered.
create view learner.lasting_steps as
    select w.run_id, w.step
    from learner.weight_versions w
    join learner.runs r on r.id = w.run_id and r.finished_at is not null
    left join monitor.selections s on s.run_id = w.run_id
    where w.step in (0, r.step, s.selected_step)
       or w.step = (select max(step) from learner.weight_versions c where c.run_id = w.run_id and c.checkpoint)
       or w.step::text in (select json_array_elements_text(s.outcome -> 'validityWindow'))
       or exists (select from gateway.judge_versions j where j.run_id = w.run_id and j.step = w.step);

-- The weights that must be in the artifact store. Ten minutes let a registration that was under way reach its commit.
create view learner.stored_weights as
    select w.run_id, w.step, w.weights
    from learner.weight_versions w join learner.runs r on r.id = w.run_id
    where w.step = r.step
       or w.checkpoint and (w.expired_at is null or w.expired_at > now() - interval '10 minutes'
            or exists (select from gateway.judge_versions j where j.run_id = w.run_id and j.step = w.step));

grant select on learner.lasting_steps, learner.stored_weights to recurse_learner;

-- A backup calls this before it reads the database. No learner removes a file until that session has ended.
create function learner.hold_files() returns void language sql
    as $$ select pg_advisory_lock_shared(hashtext('recurse files')) $$;

create function learner.files_are_held() returns boolean language sql
    as $$ select not pg_try_advisory_xact_lock(hashtext('recurse files')) $$;

-- Lets a failed run go on from its last committed step. It is the gateway's only way to write to the other schemas.
create function gateway.reopen_run(run text) returns void language plpgsql security definer set search_path = '' as $$
begin
    update learner.runs set status = 'paused', error = null, finished_at = null, attempts = 0
    where id = run and status = 'failed';
    if found then
        delete from monitor.checkpoint_decisions where run_id = run and action = 'FAIL';
        delete from monitor.measurements where run_id = run and measured is null;
    end if;
end
$$;

revoke execute on function gateway.reopen_run from public;
grant execute on function gateway.reopen_run to recurse_gateway;
