"""Child processes, ports and waiting. Signals go only to the processes started here, by their ids."""

import contextlib
import os
import random
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

Command = Sequence[str | Path]
T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 600
STARTED = time.monotonic()
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("RECURSE_", "PG"))} | {
    "OPT_OUT_TRACKING": "true",
    "HF_HUB_OFFLINE": "1",
    "RECURSE_DEVICE_NAME": "cpu",
    "RECURSE_DEVICE_DTYPE": "float32",
    "RECURSE_DEVICE_THREADS": "1",
}
_ports: set[int] = set()


class Failed(Exception):
    """A promise was not kept."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failed(otherwise)


def say(text: str) -> None:
    print(f"[{time.monotonic() - STARTED:4.0f} s] {text}", flush=True)


def until(what: str, found: Callable[[], T | None]) -> T:
    """Asks until the answer is true. A server that cannot be reached has not answered yet."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if answer := found():
                return answer
        time.sleep(0.2)
    raise Failed(f"Gave up waiting for {what}")


def run(command: Command, env: Mapping[str, str] | None = None) -> str:
    done = subprocess.run(command, env=ENVIRONMENT | dict(env or {}), capture_output=True, text=True)
    if done.returncode:
        raise ChildProcessError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout.strip()


def free_port() -> int:
    """Below the range of outgoing connections, one of which could take the port while its server is dead."""
    while True:
        port = random.SystemRandom().randrange(12_000, 20_000)
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            if port not in _ports:
                _ports.add(port)
                return port


@contextlib.contextmanager
def small_disk(folder: Path, megabytes: int) -> Iterator[Path]:
    """A file system that only this mount namespace sees, so that filling it harms nothing else."""
    folder.mkdir(parents=True)
    run(["mount", "-t", "tmpfs", "-o", f"size={megabytes}m,mode=700", "small", folder])
    try:
        yield folder
    finally:
        run(["umount", "--lazy", folder])


@contextlib.contextmanager
def full(disk: Path) -> Iterator[None]:
    require(disk.is_mount(), f"{disk} is not a file system of its own")
    ballast = disk / "ballast"
    with ballast.open("wb", buffering=0) as file, contextlib.suppress(OSError):
        while True:
            file.write(bytes(1 << 16))
    try:
        yield
    finally:
        ballast.unlink()


class Process:
    """A program that can be ended and started again. Its output goes on in one log."""

    def __init__(self, log: Path, command: Command, folder: Path, env: Mapping[str, str] | None = None) -> None:
        self.log, self.command, self.folder, self.env = log, command, folder, ENVIRONMENT | dict(env or {})
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as out:
            self.offset = out.tell()
            self.child = subprocess.Popen(
                self.command, env=self.env, stdout=out, stderr=out, cwd=self.folder, start_new_session=True
            )

    def alive(self) -> bool:
        return self.child.poll() is None

    def said(self) -> str:
        """Since its last start."""
        return self.log.read_bytes()[self.offset :].decode(errors="replace")

    def await_words(self, words: str) -> None:
        until(f"'{words}' in {self.log}", lambda: words in self.said() or not self.alive())
        require(words in self.said(), f"{self.said()[-3000:]}\n{self.log.stem} ended without '{words}'")

    def signal(self, number: int) -> None:
        self.child.send_signal(number)

    def stop(self) -> None:
        self.child.terminate()
        self.child.wait(PATIENCE_SECONDS)

    def kill(self) -> None:
        """With its children, as when their machine is lost. Each of PostgreSQL's has a session of its own."""
        if not self.alive():
            return
        self.signal(signal.SIGSTOP)
        pid = self.child.pid
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            with contextlib.suppress(OSError):
                for child in children.read_text().split():
                    os.kill(int(child), signal.SIGKILL)
        self.child.kill()
        self.child.wait()
