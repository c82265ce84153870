"""One fault each. Every run that is disturbed must end as the undisturbed one did."""

import contextlib
import shutil
import signal
from collections.abc import Iterator
from pathlib import Path

from .api import Reference
from .cluster import Cluster
from .machine import full, require, say, until

STEPS = 16


def paused_at(reference: Reference, step: int) -> tuple[str, int]:
    api, run = reference.api, reference.again()
    api.reach(run, step)
    api.act(run, "pause")
    return run, api.rest(f"/v1/runs/{run}", "paused")["step"]


@contextlib.contextmanager
def flipped(file: Path) -> Iterator[None]:
    sound = file.read_bytes()
    file.write_bytes(sound[:-1] + bytes([sound[-1] ^ 1]))
    try:
        yield
    finally:
        file.write_bytes(sound)


def queue(cluster: Cluster, reference: Reference) -> None:
    api = cluster.api
    long = api.start(reference.request | {"steps": 10_000})
    second, third = reference.again(), api.start(reference.request | {"steps": 1})
    api.reach(long, 1)
    require([api.run(run)["status"] for run in (second, third)] == ["queued"] * 2, "The later runs do not wait")
    for wish, status in (("pause", "paused"), ("cancel", "cancelled")):
        asked = api.act(long, wish)["step"]
        stopped = api.rest(f"/v1/runs/{long}", status)["step"]
        require(stopped <= asked + 1, f"{wish} was asked for after step {asked}, and came after {stopped}")
        if wish == "pause":
            reference.check(second)
            last = api.rest(f"/v1/runs/{third}", "succeeded")
            require(api.run(second)["finishedAt"] <= last["startedAt"], "The runs were taken out of turn")
            api.act(long, "resume")
            api.reach(long, stopped + 1)
    say("Three runs queued; pause and cancel took effect within a step")


def workers(cluster: Cluster, reference: Reference) -> None:
    """Each change comes while a frozen checker holds the step open."""
    api, processes = cluster.api, cluster.processes
    first = processes["checker"]

    def hold_a_step_open(run: str) -> None:
        first.signal(signal.SIGSTOP)
        until("an open step", lambda: (api.run(run)["progress"] or {}).get("phase") in ("sampling", "validating"))

    run = reference.again()
    api.reach(run, 1)
    hold_a_step_open(run)
    for joining in [cluster.start_service("judge-2"), cluster.start_service("checker-2")]:
        joining.await_words("Application in ")
    first.signal(signal.SIGCONT)
    reference.check(run)

    topics = {"judge": "tasks", "judge-2": "tasks", "checker": "rollouts", "checker-2": "rollouts"}

    def handled() -> list[float]:
        return [cluster.count(name, "recurse_bus_handled_seconds_count", topic) for name, topic in topics.items()]

    before = handled()
    endless = api.start(reference.request | {"steps": 10_000})
    until("all four to take work", lambda: all(now > then for now, then in zip(handled(), before, strict=True)))
    api.act(endless, "cancel")

    run = reference.again()
    api.reach(run, 2)
    hold_a_step_open(run)
    processes.pop("checker-2").kill()
    processes.pop("judge-2").stop()
    first.signal(signal.SIGCONT)
    reference.check(run)
    say("A judge and a checker joined a step, shared the work, and left in another")


def takeover(cluster: Cluster, reference: Reference) -> None:
    api, first = cluster.api, cluster.processes["learner"]
    run = reference.again()
    api.reach(run, 2)
    first.signal(signal.SIGSTOP)
    frozen_at = api.run(run)["step"]
    cluster.start_service("learner-2")
    api.reach(run, frozen_at + 2)
    first.signal(signal.SIGCONT)
    first.await_words(f"Another learner has taken over the run {run}")
    reference.check(run)
    cluster.processes.pop("learner-2").kill()
    say(f"A second learner took over after step {frozen_at}; the first woke and was fenced out")


def disk(cluster: Cluster, reference: Reference) -> None:
    api = cluster.api
    run, step = paused_at(reference, 5)
    with full(cluster.artifacts):
        api.act(run, "resume")
        failed = api.rest(f"/v1/runs/{run}", "failed")
        require("No space left on device" in failed["error"] and failed["step"] == step, str(failed))
        api.judge(api.call("/v1/judges", {"name": "saved", "run": run, "step": 4})["judge"])
    api.act(run, "resume")
    reference.check(run)
    say(f'A full disk said "{failed["error"]}"; the checkpoint served, and the run was resumed')


def corruption(cluster: Cluster, reference: Reference) -> None:
    api = cluster.api
    run, step = paused_at(reference, 2)
    (optimizer,) = (cluster.artifacts / "runs" / run).glob(f"optimizer-{step}-*")
    with flipped(optimizer):
        api.act(run, "resume")
        failed = api.rest(f"/v1/runs/{run}", "failed")
        require(f"{optimizer.name} is corrupt" in failed["error"] and failed["step"] == step, str(failed))
    api.act(run, "resume")
    reference.check(run)

    # By now no judge has the undisturbed run's weights in memory, so it has to read them.
    (weights,) = (cluster.artifacts / "runs" / reference.run).glob("step-4-*/*.safetensors")
    judge = api.call("/v1/judges", {"name": "spoilt", "run": reference.run, "step": 4})["judge"]
    letters = cluster.count("judge", "recurse_bus_published_total", "dead-letters")
    with flipped(weights):
        job = api.call("/v1/evaluations", {"judge": judge, "dataset": reference.request["validationDataset"]})["id"]
        bystander = reference.again()
        error = api.rest(f"/v1/evaluations/{job}", "failed")["error"]
        require("is corrupt" in error, error)
        reference.check(bystander)
    until("a dead letter", lambda: cluster.count("judge", "recurse_bus_published_total", "dead-letters") > letters)
    say("One flipped bit failed only the job that read it, and its task became a dead letter")


def backup(cluster: Cluster, reference: Reference) -> None:
    """The commands of docs/reliability.md, with cp for the copy of the bucket."""
    api, dump, copy = cluster.api, cluster.folder / "recurse.dump", cluster.folder / "artifacts-copy"
    api.call("/v1/judges", {"name": "kept", "run": reference.run, "step": 8})
    verdicts = api.judge("kept")["verdicts"]
    run = reference.again()
    api.reach(run, 1)
    # The run gets two steps ahead of the dump before the files are copied, as it would beside a large database.
    ahead = f"""do $$ declare at integer := (select step from learner.runs where id = '{run}'); begin
        while (select step < at + 2 and status = 'running' from learner.runs where id = '{run}') loop
            perform pg_sleep(0.05); end loop; end $$"""
    cluster.sql(
        "select learner.hold_files()",
        rf"\! pg_dump --format=custom --file={dump}",
        ahead,
        rf"\! cp -r {cluster.artifacts}/runs {copy}",
    )
    cluster.destroy()

    cluster.start_kafka()
    cluster.start_postgres()
    cluster.sql(
        *(f"create role recurse_{role}" for role in ("gateway", "learner", "monitor", "grafana")),
        rf"\! pg_restore --single-transaction --no-owner --dbname=postgres {dump}",
    )
    status, step = cluster.sql(f"select status, step from learner.runs where id = '{run}'").split("|")
    require(status == "running" and int(step) < STEPS, f"The dump has the run {status} at step {step}")
    shutil.copytree(copy, cluster.artifacts / "runs")
    cluster.start_services()
    reference.check(run)
    require(api.judge("kept")["verdicts"] == verdicts, "The restored judge answers otherwise")
    say(f"A backup from step {step} of a running run was restored to empty servers, and the run went on")


ALL = {scene.__name__: scene for scene in (queue, disk, corruption, takeover, workers, backup)}
