"""64 clients judge for two minutes beside a run, while an alias moves. They must get only 200s and 429s."""

import asyncio
import itertools
import math
import os
import time
from collections import Counter
from dataclasses import dataclass

import httpx
import live

CLIENTS, SECONDS, SHORT_SECONDS = 64, 120, 20
INSTANCES = itertools.cycle(live.samples("test"))


@dataclass(frozen=True)
class Reply:
    sent: float
    seconds: float
    status: int
    judge: str | None


async def keep_asking(key: str, until: float) -> list[Reply]:
    replies = []
    async with httpx.AsyncClient(headers={"Authorization": f"Bearer {key}"}, timeout=600, verify=TLS) as http:
        while (sent := time.monotonic()) < until:
            body = {**next(INSTANCES), "judge": "load", "cache": False}
            response = await http.post(f"{live.URL}/v1/judgments", json=body)
            replies.append(Reply(sent, time.monotonic() - sent, response.status_code, response.json().get("judge")))
            await asyncio.sleep(float(response.headers.get("Retry-After", 0)))
    return replies


async def measure(title: str, clients: int, seconds: float) -> list[Reply]:
    key, until = live.key(), time.monotonic() + seconds
    each = await asyncio.gather(*(keep_asking(key, until) for _ in range(clients)))
    replies = [reply for some in each for reply in some]
    statuses = Counter(reply.status for reply in replies)
    live.require(200 in statuses and set(statuses) <= {200, 429}, statuses)
    times = sorted(reply.seconds for reply in replies if reply.status == 200)
    p50, p99 = (times[math.ceil(share * len(times)) - 1] for share in (0.5, 0.99))
    print(
        f"{title}: {dict(statuses)}, p50 {p50:.3f} s, p99 {p99:.3f} s, load average {os.getloadavg()[0]:.1f}",
        flush=True,
    )
    return replies


async def move_alias(version: str) -> float:
    await asyncio.sleep(SECONDS / 2)
    await asyncio.to_thread(live.admin, "PUT", "judges/load/aliases/live", json={"version": int(version.split("@")[1])})
    return time.monotonic()


def start_run() -> str:
    request = {
        "model": os.environ["MODEL"],
        "preset": "small",
        "trainDataset": live.upload(live.samples("train")),
        "validationDataset": live.upload(live.samples("validation")[:4]),
        "warmStartDataset": live.upload(live.samples("warm-start")[:4]),
        "warmStartEpochs": 1,
        "method": "selfConsistency",
        "steps": 10_000,
        "earlyStopping": False,
    }
    path = f"runs/{live.admin('POST', 'runs', json=request)['id']}"
    while not live.admin("GET", f"{path}/checkpoints")["items"]:
        run = live.admin("GET", path)
        live.require(run["status"] in ("queued", "running"), run)
        time.sleep(2)
    return path


async def main() -> None:
    first = live.untrained("load")
    live.admin("PUT", "judges/load/aliases/live", json={"version": int(first.split("@")[1])})
    await measure("warming up", 1, 10)
    await measure("1 client, idle", 1, SHORT_SECONDS)
    await measure(f"{CLIENTS} clients, idle", CLIENTS, SHORT_SECONDS)
    run = start_run()
    try:
        second = live.admin("POST", "judges", json={"name": "load", "run": run.split("/")[1], "step": 0})["judge"]
        await measure("1 client, beside the run", 1, SHORT_SECONDS)
        before = live.admin("GET", run)
        replies, moved = await asyncio.gather(
            measure(f"{CLIENTS} clients, beside the run", CLIENTS, SECONDS), move_alias(second)
        )
        after = live.admin("GET", run)
        live.require(after["status"] == "running", after)
        answered = [reply for reply in replies if reply.status == 200]
        live.require({reply.judge for reply in answered} == {first, second}, "both versions must have answered")
        live.require(all(reply.judge == second for reply in answered if reply.sent > moved), "a stale alias")
        print(f"The alias moved from {first} to {second}; the run went from step {before['step']} to {after['step']}")
    finally:
        live.admin("POST", f"{run}/cancel")


TLS = httpx.create_ssl_context()  # Making one for each client would take seconds.
asyncio.run(main())
