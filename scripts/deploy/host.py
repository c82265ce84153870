"""Processes, names and HTTP inside the private network that .ci/deploy makes. Nothing in it can reach the outside."""

import json
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Command = Sequence[str | Path]

ROOT = Path(__file__).resolve().parents[2]
WORK = Path(os.environ["DEPLOY_WORK"])
PATIENCE_SECONDS = 420
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))
STARTED = time.monotonic()

# What the name server answers.
names: dict[str, list[str]] = {socket.gethostname().lower(): ["127.0.0.1"]}


class Failed(Exception):
    """A check that did not pass, or has not yet."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failed(otherwise)


def say(text: str) -> None:
    print(f"[{time.monotonic() - STARTED:4.0f} s] {text}", flush=True)


def run(command: Command, stdin: str = "", env: Mapping[str, str] | None = None) -> str:
    done = subprocess.run(
        command, input=stdin, env={**os.environ, **(env or {})}, capture_output=True, text=True, cwd=ROOT
    )
    require(done.returncode == 0, f"{command[0]} failed:\n{done.stdout[-4000:]}{done.stderr[-4000:]}")
    return done.stdout


def write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def fetch(url: str, body: bytes | None = None, key: str = "") -> Any:
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {key}"} if key else {})
    try:
        with HTTP.open(urllib.request.Request(url, body, headers), timeout=PATIENCE_SECONDS) as answer:
            return json.load(answer)
    except urllib.error.HTTPError as refusal:
        raise Failed(f"{url} answered {refusal.code}: {refusal.read(2000).decode()}") from None
    except OSError as error:
        raise Failed(f"{url}: {error}") from None


class Process:
    """A program in the background, whose output goes to a log."""

    def __init__(self, name: str, command: Command, env: Mapping[str, str] | None = None) -> None:
        self.name = name
        self.log = write(WORK / "logs" / f"{name}.log", "")
        with self.log.open("w") as out:
            self.child = subprocess.Popen(command, env=env, stdout=out, stderr=out, cwd=WORK, start_new_session=True)

    def said(self) -> str:
        return self.log.read_text(errors="replace")

    def until(self, passes: Callable[[], object], seconds: int = PATIENCE_SECONDS) -> None:
        """Tries until nothing is raised. Gives up if this process ends."""
        deadline = time.monotonic() + seconds
        while True:
            try:
                passes()
                return
            except (Failed, OSError) as not_yet:
                if self.child.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"{self.said()[-6000:]}\nGave up on {self.name}: {not_yet}")
                time.sleep(1)

    def listens(self, port: int) -> None:
        self.until(lambda: socket.create_connection(("127.0.0.1", port)).close())

    def ends(self, well: bool, saying: str = "") -> None:
        status = self.child.wait(PATIENCE_SECONDS)
        require(
            (status == 0) == well and saying in self.said(), f"{self.said()[-6000:]}\n{self.name} ended with {status}"
        )

    def kill(self) -> None:
        if self.child.poll() is None:
            os.killpg(self.child.pid, signal.SIGKILL)
        self.child.wait()


def serve_names() -> None:
    """Stands in for the DNS of Compose and of a cluster, since Prometheus does not read /etc/hosts."""
    server = socket.socket(type=socket.SOCK_DGRAM)
    server.bind(("127.0.0.1", 53))

    def serve() -> None:
        while True:
            query, client = server.recvfrom(512)
            labels, end = [], 12
            while query[end]:
                labels.append(query[end + 1 : end + 1 + query[end]].decode())
                end += query[end] + 1
            known = names.get(".".join(labels).lower())
            addresses = known if known and query[end + 1 : end + 3] == b"\0\1" else []
            header = query[:2] + struct.pack("!5H", 0x8580 if known else 0x8583, 1, len(addresses), 0, 0)
            records = (struct.pack("!3HIH", 0xC00C, 1, 1, 0, 4) + socket.inet_aton(each) for each in addresses)
            server.sendto(header + query[12 : end + 5] + b"".join(records), client)

    threading.Thread(target=serve, daemon=True).start()
