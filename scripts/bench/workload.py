"""The sizes that `./recurse bench` uses, for its peers. Run by itself, it prints the model's folder."""

import json
import os
import random
import statistics
import sys
import time
from collections.abc import Callable

MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
PROMPTS = 4
SAMPLES = 8
CLIENTS = 16
PROMPT_TOKENS = 256
# The chat template's system turn, which RecurSE takes from its prefix cache.
OPENING_TOKENS = 24
REPLY_TOKENS = 64
AUDIT_INSTRUCTION_TOKENS = 64
AUDIT_TOKENS = 48
THREADS = len(os.sched_getaffinity(0))


def tokens(count: int) -> list[int]:
    return [random.randrange(300, 20_000) for _ in range(count)]


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def repeats() -> int:
    return int(sys.argv[-1])


def report(seconds: list[float]) -> None:
    """The first repeat only warmed up."""
    print(json.dumps({"seconds": statistics.median_high(seconds[1:])}))


if __name__ == "__main__":
    from huggingface_hub import snapshot_download

    print(snapshot_download(MODEL, allow_patterns=["*.json", "model.safetensors", "merges.txt"]))
