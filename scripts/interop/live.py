"""The server under test, and what the checks make on it."""

import json
import os
from pathlib import Path
from typing import Any

import httpx

ROOT = Path(__file__).resolve().parents[2]
URL = os.environ["RECURSE_URL"].rstrip("/")


def admin(method: str, path: str, **request: Any) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['RECURSE_ADMIN_KEY']}"}
    response = httpx.request(method, f"{URL}/v1/{path}", headers=headers, timeout=600, **request)
    require(response.is_success, response.text)
    return response.json() if response.content else None


def require(condition: object, otherwise: object) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {otherwise}")


def key(role: str = "judge") -> str:
    return str(admin("POST", "keys", json={"name": "interop", "role": role})["secret"])


def judge() -> str:
    """A trained one, since a small model that is not says YES to everything, and so gives no pair."""
    return str(admin("GET", f"judges/{os.environ.get('JUDGE', 'demo')}")["judge"])


def untrained(name: str) -> str:
    return str(admin("POST", "judges", json={"name": name, "model": os.environ["MODEL"], "preset": "small"})["judge"])


def samples(part: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in (ROOT / f"samples/notices-{part}.jsonl").read_text().splitlines()]


def upload(instances: list[dict[str, Any]]) -> str:
    return str(admin("POST", "datasets", content="\n".join(map(json.dumps, instances)))["id"])


def cases() -> list[tuple[str, str, str]]:
    """Prompts, responses and criteria to grade."""
    return [
        (instance["prompt"], instance["response"], criterion["criterion"])
        for instance in samples("validation")[:4]
        for criterion in instance["rubric"][:2]
    ]


def too_long() -> str:
    """A response that no small judge has room for."""
    return "7 8 9 " * 20_000
