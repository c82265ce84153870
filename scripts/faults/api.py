"""Runs of a tiny model, through the REST API."""

import json
import urllib.error
import urllib.request
from typing import Any

from .machine import ROOT, Failed, require, until

Json = dict[str, Any]
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))
MODEL = ROOT / "fixtures/models/qwen3"


class Api:
    def __init__(self, url: str, key: str) -> None:
        self.url, self.key = url, key

    def call(self, path: str, body: Json | bytes | None = None, method: str | None = None) -> Any:
        """Raises OSError if the server is away, and Failed if it refuses."""
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.key}"}
        try:
            with HTTP.open(urllib.request.Request(self.url + path, data, headers, method=method), timeout=300) as reply:
                return json.load(reply)
        except urllib.error.HTTPError as refusal:
            kind = ConnectionError if refusal.code == 503 else Failed
            raise kind(f"{path} answered {refusal.code}: {refusal.read(2000).decode()}") from None

    def lines(self, path: str) -> list[Json]:
        request = urllib.request.Request(self.url + path, headers={"Authorization": f"Bearer {self.key}"})
        with HTTP.open(request, timeout=300) as reply:
            return [json.loads(line) for line in reply]

    def upload(self, sample: str, count: int) -> str:
        lines = (ROOT / f"samples/notices-{sample}.jsonl").read_bytes().splitlines(keepends=True)
        return str(self.call(f"/v1/datasets?name={sample}", b"".join(lines[:count]))["id"])

    def request(self, steps: int) -> Json:
        """Three steps are an epoch, so that runs resume at its edge and inside it."""
        return {
            "model": str(MODEL),
            "preset": "small",
            "trainDataset": self.upload("train", 12),
            "validationDataset": self.upload("validation", 3),
            "steps": steps,
            "batchSize": 4,
            "rollouts": 4,
            "evalEvery": 4,
            "learningRate": 1e-4,
            "earlyStopping": False,
        }

    def start(self, request: Json) -> str:
        return str(self.call("/v1/runs", request)["id"])

    def run(self, run: str) -> Json:
        return dict(self.call(f"/v1/runs/{run}"))

    def act(self, run: str, wish: str) -> Json:
        return dict(self.call(f"/v1/runs/{run}/{wish}", b""))

    def items(self, path: str) -> list[Json]:
        page = self.call(path)
        items = list(page["items"])
        while page["next"]:
            page = self.call(f"{path}{'&' if '?' in path else '?'}cursor={page['next']}")
            items += page["items"]
        return items

    def reach(self, run: str, step: int) -> None:
        def reached() -> bool:
            now = self.run(run)
            require(now["status"] in ("queued", "running"), f"{run} is {now['status']}: {now['error']}")
            return now["step"] is not None and now["step"] >= step

        until(f"step {step} of {run}", reached)

    def rest(self, path: str, status: str) -> Json:
        """Waits until a job is at rest, and requires it to be so in this way."""
        until(f"{path} to be {status}", lambda: self.call(path)["status"] not in ("queued", "running"))
        job = dict(self.call(path))
        require(job["status"] == status, f"{path} is {job['status']}, not {status}: {job.get('error')}")
        return job

    def result(self, run: str) -> Json:
        """All of a finished run that no fault may change."""
        path = f"/v1/runs/{run}"
        done = self.rest(path, "succeeded")
        return {
            "selectedStep": done["selectedStep"],
            "steps": [(each["step"], each["meanReward"], each["gradNorm"]) for each in self.items(f"{path}/steps")],
            "checkpoints": [(each["step"], each["sha256"], each["pav"]) for each in self.items(f"{path}/checkpoints")],
        }

    def judge(self, judge: str) -> Json:
        judgment = self.call("/v1/judgments", {"judge": judge, "response": "7", "rubric": ["Is odd."], "cache": False})
        require(judgment["status"] == "scored", f"{judge} answers {judgment}")
        return dict(judgment)


class Reference:
    """An undisturbed run, which the same request must equal whatever happens to it."""

    def __init__(self, api: Api, steps: int) -> None:
        self.api, self.request = api, api.request(steps)
        self.run = api.start(self.request)
        self.result = api.result(self.run)
        require([step for step, _, _ in self.result["steps"]] == list(range(1, steps + 1)), "Steps are missing")
        digests = [digest for _, digest, _ in self.result["checkpoints"]]
        require(len(set(digests)) == len(digests), "The weights stand still, so equal weights would show nothing")

    def again(self) -> str:
        return self.api.start(self.request)

    def check(self, run: str) -> None:
        result = self.api.result(run)
        require(result == self.result, f"{run} differs from the undisturbed run:\n{result}\n{self.result}")
