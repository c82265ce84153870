"""Times llama.cpp: with_llama.py generate|serve DTYPE REPEATS.

It gets its fastest weights that are not quantized: bfloat16 where the CPU has that, and otherwise float16.
"""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import workload as size

TOOLS = Path(os.environ["TOOLS"])
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def command(program: str, options: str) -> list[str]:
    weights = "bf16.gguf" if sys.argv[2] == "bfloat16" else "f16.gguf"
    model = ["--model", str(TOOLS / weights), "--threads", str(size.THREADS), "--offline"]
    return [str(TOOLS / "llama" / "bin" / program), *model, *options.split()]


def time_generation() -> list[float]:
    """Its benchmark shares one prompt among all sequences, so that prompt's time counts once for each of ours."""
    sequences = ",".join([str(size.PROMPTS * size.SAMPLES)] * (size.repeats() + 1))
    options = f"-c 4096 -npp {size.PROMPT_TOKENS} -ntg {size.REPLY_TOKENS} -npl {sequences} -pps -kvu"
    lines = subprocess.run(
        command("llama-batched-bench", options + " --output-format jsonl"), capture_output=True, text=True, check=True
    ).stdout.splitlines()
    rows = [json.loads(line) for line in lines if line.startswith("{")]
    uncached = 1 - size.OPENING_TOKENS / size.PROMPT_TOKENS
    return [size.PROMPTS * uncached * row["t_pp"] + row["t_tg"] for row in rows]


def time_serving() -> list[float]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def ask(unused: int) -> None:
        prompt = [300] * size.OPENING_TOKENS + size.tokens(size.PROMPT_TOKENS - size.OPENING_TOKENS)
        body = {"prompt": prompt, "n_predict": size.REPLY_TOKENS, "temperature": 0, "ignore_eos": True}
        with HTTP.open(f"http://127.0.0.1:{port}/completion", json.dumps(body).encode()) as reply:
            if json.load(reply)["tokens_predicted"] != size.REPLY_TOKENS:
                raise SystemExit("llama-server gave a reply of another length")

    options = f"--host 127.0.0.1 --port {port} --parallel {size.CLIENTS} -c {512 * size.CLIENTS} --cache-ram 0"
    with subprocess.Popen(command("llama-server", options), stderr=subprocess.DEVNULL) as server:
        try:
            await_health(port, server)
            with ThreadPoolExecutor(size.CLIENTS) as clients:
                return [
                    size.timed(lambda: list(clients.map(ask, range(size.CLIENTS)))) for _ in range(size.repeats() + 1)
                ]
        finally:
            server.terminate()


def await_health(port: int, server: "subprocess.Popen[bytes]") -> None:
    for _ in range(600):
        try:
            HTTP.open(f"http://127.0.0.1:{port}/health").close()
            return
        except OSError:
            if server.poll() is not None:
                break
            time.sleep(0.1)
    raise SystemExit("llama-server did not start")


if __name__ == "__main__":
    size.report(time_generation() if sys.argv[1] == "generate" else time_serving())
