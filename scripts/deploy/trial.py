"""A short run and some judgments on one deployment, and then a look at all that watches it."""

import json
import shutil
from dataclasses import replace
from typing import Any

from containers import Container, volume
from host import ROOT, Failed, Json, Process, fetch, require, say
from watching import Grafana

MODEL = "/cache/models/qwen3"
INSTANCE = {"response": "7", "rubric": ["Is a prime."], "cache": False}


class Trial:
    def __init__(self, stage: str, containers: dict[str, Container]) -> None:
        self.stage = stage
        self.containers = containers
        self.services = [name for name, each in containers.items() if each.module and each.readiness]
        self.grafana = Grafana(containers["grafana"])
        self.processes: dict[str, Process] = {}

    def api(self, path: str, body: Json | bytes | None = None) -> Any:
        sent = json.dumps(body).encode() if isinstance(body, dict) else body
        return fetch(f"http://gateway:8080{path}", sent, self.containers["gateway"].env["RECURSE_ADMIN_KEY"])

    def start(self, migrate_first: bool) -> None:
        """Compose waits for the migrations. In Kubernetes only the gateway does."""
        shutil.copytree(ROOT / "fixtures/models", volume("cache") / "models", dirs_exist_ok=True)
        early = [] if migrate_first else [name for name in self.services if name != "gateway"]
        self.processes = {name: self.containers[name].start(self.stage) for name in early}
        self.containers["migrate"].start(self.stage).ends(well=True)
        self.processes |= {name: self.containers[name].start(self.stage) for name in self.services if name not in early}
        for name in self.services:
            self.wait_until_ready(self.containers[name])
        prometheus = self.containers["prometheus"]
        defaults = ["--config.file=/etc/prometheus/prometheus.yml", "--storage.tsdb.path=/prometheus"]
        self.processes["prometheus"] = replace(prometheus, args=prometheus.args or defaults).start(self.stage)
        say(f"{self.stage}: {', '.join(self.services)} are ready")

    def wait_until_ready(self, container: Container) -> None:
        self.processes[container.name].until(lambda: fetch(f"http://{container.address}:{container.readiness}"))
        if container.module not in ("gateway", "monitor-service"):
            device = fetch(f"http://{container.address}:9090/actuator/health")["components"]["compute"]["details"]
            require(
                device["device"] == "cpu" and 0 < device["memoryUsedBytes"] < device["memoryTotalBytes"], str(device)
            )
            preloaded = bool(container.env.get("RECURSE_MODELS_PRELOAD"))
            require((device["weightBytes"] > 0) == preloaded, f"{container.name} is ready with {device}")

    def upload(self, name: str, count: int) -> str:
        lines = (ROOT / f"samples/notices-{name}.jsonl").read_bytes().splitlines(keepends=True)
        return str(self.api(f"/v1/datasets?name={name}", b"".join(lines[:count]))["id"])

    def train(self) -> str:
        sets = {"trainDataset": self.upload("train", 4), "validationDataset": self.upload("validation", 6)}
        run_id = str(self.api("/v1/runs", {"model": MODEL, "steps": 2, "batchSize": 2, "evalEvery": 1} | sets)["id"])
        self.processes["learner"].until(
            lambda: require(self.api(f"/v1/runs/{run_id}")["finishedAt"], "the run goes on")
        )
        run = self.api(f"/v1/runs/{run_id}")
        require(run["status"] == "succeeded", f"The run {run['status']}: {run['error']}")
        checkpoints = self.api(f"/v1/runs/{run_id}/checkpoints")["items"]
        require(len({each["sha256"] for each in checkpoints}) == 3, "The weights did not move at each step")
        require(all(each["devices"][0].startswith("cpu ") for each in checkpoints), "A validation names no device")
        self.api("/v1/judges", {"name": "default", "run": run_id, "step": 2})
        return run_id

    def judge_and_look(self) -> None:
        """Rates need two scrapes with work between them."""
        require(self.api("/v1/judgments", INSTANCE)["status"] == "scored", "The judgment is unscored")
        self.grafana.check_rates()
        self.grafana.check_alerts()
        require(self.grafana.promql("sum(up)") == [len(self.services)], "Prometheus does not see every service")

    def check_logs(self, run_id: str) -> None:
        for name in self.services:
            lines = self.processes[name].said().splitlines()
            entries = [json.loads(line) for line in lines if "Picked up" not in line]
            if name in ("learner", "monitor"):
                found = any(each.get("run") == run_id and each.get("step") == "2" for each in entries)
                require(found, f"No line of the {name}'s log carries the run and its step")

    def check_api_port(self) -> None:
        try:
            self.api("/actuator/health")
        except Failed as refusal:
            require("answered 404" in str(refusal), str(refusal))
        else:
            raise Failed("The API's port serves the management routes")

    def perform(self, migrate_first: bool) -> None:
        self.start(migrate_first)
        run_id = self.train()
        self.processes["prometheus"].until(self.judge_and_look, seconds=120)
        curves, rates = self.grafana.check_curves(run_id), self.grafana.check_rates()
        self.grafana.check_rights()
        self.check_logs(run_id)
        self.check_api_port()
        say(f"{self.stage}: a run succeeded; {curves} panels on PostgreSQL and {rates} on Prometheus have data")

    def stop(self) -> None:
        for process in self.processes.values():
            process.kill()
