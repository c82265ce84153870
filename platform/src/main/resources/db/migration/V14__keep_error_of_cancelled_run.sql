-- Cancelling a failed run reopens it too, and its error is then the only record of why it ended.
create or replace function gateway.reopen_run(run text) returns void language plpgsql security definer set search_path = '' as $$
begin
    update learner.runs
    set status = 'paused', finished_at = null, attempts = 0,
        error = case when (select wish from gateway.runs where id = run) = 'cancel' then error end
    where id = run and status = 'failed';
    if found then
        delete from monitor.checkpoint_decisions where run_id = run and action = 'FAIL';
        delete from monitor.measurements where run_id = run and measured is null;
    end if;
end
$$;
