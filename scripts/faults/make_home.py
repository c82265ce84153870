"""Writes fixtures/homes/schema-N.tar.xz: a home folder of this build, with what its API answered.

HomeFixtureIT opens every archive in that folder, so add one before a release and never replace one that was released.
After `mvn package`, run `python3 -m scripts.faults.make_home`.
"""

import json
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from .api import MODEL, Api, Json
from .machine import ROOT, require, say
from .standalone import Installation

# A model is pinned by its name, so it is in a hub cache, and the archive holds no path of this machine.
NAME, COMMIT = "recurse-fixtures/tiny", "1" * 40
MADE_AGAIN = {"logs", "lock", "postgres-programs", "postmaster.opts", "admin-key"}
SETTINGS = """# However old the fixture grows, nothing in it expires.
recurse.retention.checkpoints: 36500d
recurse.retention.rollouts: 36500d
"""


def fill(api: Api) -> Json:
    request = api.request(4) | {"model": NAME, "evalEvery": 2, "batchSize": 2, "loraRank": 2}
    request |= {"testDataset": api.upload("test", 3), "warmStartDataset": api.upload("warm-start", 4)}
    done = api.start(request)
    api.rest(f"/v1/runs/{done}", "succeeded")
    api.call("/v1/judges", {"name": "default", "run": done, "step": 4})
    api.call("/v1/judges", {"name": "default", "model": NAME})
    api.call("/v1/judges/default/aliases/staging", {"version": 2}, "PUT")
    work = {"judge": "default", "dataset": request["testDataset"]}
    jobs = [f"/v1/{kind}/{api.call(f'/v1/{kind}', work)['id']}" for kind in ("batches", "evaluations")]
    for job in jobs:
        api.rest(job, "succeeded")
    api.call("/v1/keys", {"name": "downstream", "role": "judge"})
    paused = api.start(request | {"steps": 10_000, "evalEvery": 10_000})
    api.reach(paused, 1)
    api.act(paused, "pause")
    api.rest(f"/v1/runs/{paused}", "paused")

    paths = [f"/v1/{kind}" for kind in ("datasets", "runs", "judges", "batches", "evaluations", "keys")] + jobs
    paths += [f"/v1/datasets/{each['id']}/instances" for each in api.items("/v1/datasets")]
    paths += [
        f"/v1/runs/{run}/{part}" for run in (done, paused) for part in ("steps", "checkpoints", "rollouts?step=1")
    ]
    paths += ["/v1/judges/default", "/v1/judges/default@staging"]
    instance = {"response": "7", "rubric": ["Is odd."], "cache": False}
    questions = [instance | {"judge": judge} for judge in ("default", "default@staging")]
    return {
        "answers": {path: api.call(path) for path in paths},
        "judgments": [{"request": each, "answer": api.call("/v1/judgments", each)} for each in questions],
        "results": {"path": f"{jobs[0]}/results", "lines": api.lines(f"{jobs[0]}/results")},
        "paused": paused,
    }


def start_a_new_log(home: Path) -> None:
    """PostgreSQL's first log segment would double the archive."""
    (postgres,) = home.glob("postgres-programs/*/bin/postgres")
    user = ["unshare", "--user"] if os.geteuid() == 0 else []
    command = [*user, str(postgres), "--single", "-D", str(home / "postgres"), "-c", "wal_recycle=off", "postgres"]
    subprocess.run(command, input=b"select pg_switch_wal()\ncheckpoint\n", capture_output=True, check=True)


def pack(folder: Path, archive: Path) -> None:
    def entry(info: tarfile.TarInfo) -> tarfile.TarInfo | None:
        if Path(info.name).name in MADE_AGAIN:
            return None
        content = (folder / info.name).read_bytes() if info.isfile() else b""
        require(not any(bytes(path) in content for path in (folder, ROOT)), f"{info.name} names a path of this machine")
        info.uid, info.gid, info.uname, info.gname = 0, 0, "", ""
        return info

    archive.parent.mkdir(exist_ok=True)
    with tarfile.open(archive, "w:xz", preset=9) as tar:
        for name in ("home", "hub", "expected.json"):
            tar.add(folder / name, name, filter=entry)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder, home = Path(temporary), Path(temporary, "home")
        cache = folder / "hub" / f"models--{NAME.replace('/', '--')}"
        shutil.copytree(MODEL, cache / "snapshots" / COMMIT, ignore=shutil.ignore_patterns("golden*", "adapter"))
        (cache / "refs").mkdir()
        (cache / "refs/main").write_text(COMMIT)
        home.mkdir()
        (home / "recurse.yml").write_text(SETTINGS)
        (home / "database-password").write_text("only-a-fixture\n")
        installation = Installation(home, folder / "up.log", {"HF_HUB_CACHE": str(folder / "hub")})
        try:
            (folder / "expected.json").write_text(json.dumps(fill(installation.up()), indent=1))
        finally:
            installation.server.stop()
        start_a_new_log(home)
        migrations = (ROOT / "platform/src/main/resources/db/migration").glob("V*.sql")
        schema = max(int(file.name[1:].partition("__")[0]) for file in migrations)
        archive = ROOT / f"fixtures/homes/schema-{schema}.tar.xz"
        pack(folder, archive)
    say(f"Wrote {archive.relative_to(ROOT)}, of {archive.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
