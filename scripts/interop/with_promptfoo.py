"""promptfoo's llm-rubric must report the judge's own verdicts, and no pass where there is none."""

import json
import os
import subprocess
from pathlib import Path

import live

from recurse_client import Client

judge, key = live.judge(), live.key()
cases = [(response, criterion) for _, response, criterion in live.cases()]
grader = {"id": f"openai:chat:{judge}", "config": {"apiBaseUrl": f"{live.URL}/v1", "apiKeyEnvar": "RECURSE_API_KEY"}}
config = {
    "prompts": ["{{response}}"],
    "providers": ["echo"],
    "defaultTest": {"options": {"provider": grader}},
    "tests": [
        {"vars": {"response": response}, "assert": [{"type": "llm-rubric", "value": criterion}]}
        for response, criterion in [*cases, (live.too_long(), "It counts.")]
    ],
}
Path("promptfoo.json").write_text(json.dumps(config))
quiet = {f"PROMPTFOO_DISABLE_{what}": "1" for what in ("TELEMETRY", "UPDATE", "SHARING", "REMOTE_GENERATION")}
promptfoo = f"{os.environ['TOOLS']}/node/node_modules/.bin/promptfoo"
subprocess.run(
    [promptfoo, "eval", "-c", "promptfoo.json", "-o", "graded.json", "--no-cache", "--no-table", "--no-progress-bar"],
    env={
        **os.environ,
        **quiet,
        "NODE_OPTIONS": f'--require "{Path(__file__).with_name("only-the-server.cjs")}"',
        "PROMPTFOO_CONFIG_DIR": os.getcwd(),
        "RECURSE_API_KEY": key,
    },
    check=False,  # It exits with 100 when a case does not pass.
)

*graded, refused = sorted(json.loads(Path("graded.json").read_text())["results"]["results"], key=lambda r: r["testIdx"])
client = Client(key=key)
for result, (response, criterion) in zip(graded, cases, strict=True):
    direct = client.judge(response, [criterion], judge=judge, cache=False)
    grade = result["gradingResult"]["componentResults"][0]
    live.require((grade["pass"], grade["reason"]) == (direct.score == 1, direct.reasoning), grade)
live.require(not refused["success"] and "too long" in refused["error"], refused.get("error"))
print(f"{len(graded)} grades equal the judge's ({sum(r['success'] for r in graded)} pass); one too long is no pass")
