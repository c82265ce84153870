"""Requests made from the OpenAPI description must never get a 5xx, or a reply that it does not describe."""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx
import live

# The first request for the description builds it, which can take longer than schemathesis waits.
httpx.get(f"{live.URL}/v3/api-docs", timeout=600).raise_for_status()
# With no judge and no data, nearly every request would end at a 404 or a 422.
live.untrained("default")
live.admin("POST", "batches", json={"dataset": live.upload(live.samples("validation")[:2])})
# A made-up model name would send the server to the hub. A stream of events has no end to wait for.
Path("hooks.py").write_text(f"""
import schemathesis

@schemathesis.hook
def before_call(context, case, **kwargs):
    for field in ("model", "checkerModel"):
        if "chat" not in case.path and isinstance(case.body, dict) and isinstance(case.body.get(field), str):
            case.body[field] = {json.dumps(os.environ["MODEL"])}
""")
options = {
    "--header": f"Authorization: Bearer {os.environ['RECURSE_ADMIN_KEY']}",
    "--checks": "not_a_server_error,content_type_conformance,response_schema_conformance",
    "--exclude-path-regex": "/events$",
    "--max-examples": os.environ.get("EXAMPLES", "25"),
    "--request-timeout": "120",
    "--seed": "1",
}
command = [sys.executable, "-m", "schemathesis.cli", "run", f"{live.URL}/v3/api-docs", "--continue-on-failure"]
arguments = [word for option in options.items() for word in option]
sys.exit(subprocess.run(command + arguments, env={**os.environ, "SCHEMATHESIS_HOOKS": "hooks"}, check=False).returncode)
