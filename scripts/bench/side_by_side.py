"""Runs `./recurse bench` and its peers in turn, and prints their medians and ratios."""

import argparse
import json
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PEERS = {
    "step": {"TRL": "with_torch.py"},
    "generate": {"llama.cpp": "with_llama.py", "transformers": "with_torch.py"},
    "serve": {"llama-server": "with_llama.py"},
}


def last_line(name: str, *command: object) -> dict[str, Any]:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{name} failed:\n{done.stderr[-4000:]}")
    line = done.stdout.splitlines()[-1]
    print(name, line, file=sys.stderr, flush=True)
    result: dict[str, Any] = json.loads(line)
    return result


def compare(work: str, rounds: int, repeats: int) -> list[str]:
    seconds = defaultdict(list)
    for _ in range(rounds):
        ours = last_line("RecurSE", HERE.parents[1] / "recurse", "bench", work, "--json", "--repeats", repeats)
        seconds["RecurSE"].append(ours["seconds"])
        dtype = ours["device"].split()[-1]
        for peer, script in PEERS[work].items():
            seconds[peer].append(last_line(peer, sys.executable, HERE / script, work, dtype, repeats)["seconds"])
    median = {name: statistics.median(times) for name, times in seconds.items()}
    own = median.pop("RecurSE")
    return [
        f"| {work} | {own:.1f} s | {peer} | {theirs:.1f} s | {theirs / own:.2f} |" for peer, theirs in median.items()
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/bench/run", description=__doc__)
    parser.add_argument("work", nargs="*", help="step, generate or serve; all by default")
    parser.add_argument("--rounds", type=int, default=3, help="how often each program is started")
    parser.add_argument("--repeats", type=int, default=1, help="timed repeats in each start, after one that warms up")
    arguments = parser.parse_args()
    if unknown := set(arguments.work) - PEERS.keys():
        parser.error(f"unknown work: {', '.join(unknown)}")
    rows = [row for work in arguments.work or PEERS for row in compare(work, arguments.rounds, arguments.repeats)]
    print("| Work | RecurSE | Peer | Its time | Ratio |", "|---|---|---|---|---|", *rows, sep="\n")
