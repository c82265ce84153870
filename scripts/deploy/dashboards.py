"""Writes Grafana's dashboards, and the alerts as a PrometheusRule. Run it after changing this file or alerts.yml."""

import json
import textwrap
from pathlib import Path
from typing import Any

Json = dict[str, Any]

K8S = Path(__file__).resolve().parents[2] / "k8s"
POSTGRES = {"type": "grafana-postgresql-datasource", "uid": "recurse-postgres"}
PROMETHEUS = {"type": "prometheus", "uid": "${prometheus}"}
RUN = "${run:sqlstring}"
OURS = 'job="recurse"'
API = f'{OURS}, application="gateway", uri=~"/v1/.*"'
JUDGMENTS = f'{OURS}, application="gateway", uri="/v1/judgments"'
RATE = "[$__rate_interval]"


def panel(kind: str, title: str, about: str, unit: str, targets: list[Json], source: Json) -> Json:
    return {
        "type": kind,
        "title": title,
        "description": about,
        "datasource": source,
        "gridPos": {"w": 8, "h": 8},
        "fieldConfig": {"defaults": {"unit": unit}, "overrides": []},
        "targets": [{"refId": chr(ord("A") + i), **target} for i, target in enumerate(targets)],
    }


def sql(query: str) -> list[Json]:
    return [{"format": "table", "editorMode": "code", "rawQuery": True, "rawSql": query}]


def override(field: str, settings: Json) -> Json:
    properties = [{"id": name, "value": value} for name, value in settings.items()]
    return {"matcher": {"id": "byName", "options": field}, "properties": properties}


def figure(name: str) -> str:
    return f"(metrics ->> '{name}')::float"


def by_step(view: str, title: str, about: str, unit: str, columns: dict[str, str]) -> Json:
    chosen = ", ".join(f'{value} as "{name}"' for name, value in columns.items())
    query = f"select step, {chosen} from dashboards.{view} where run_id = {RUN} order by step"
    return panel("trend", title, about, unit, sql(query), POSTGRES) | {"options": {"xField": "step"}}


def steps(title: str, about: str, unit: str, fields: dict[str, str]) -> Json:
    return by_step("steps", title, about, unit, {name: figure(field) for name, field in fields.items()})


def checkpoints(title: str, about: str, unit: str, fields: dict[str, str], band: bool = False) -> Json:
    """The first field is marked at the selected checkpoint, and has the band."""
    first = next(iter(fields.values()))
    columns = {name: figure(field) for name, field in fields.items()}
    columns["Selected"] = f"case when selected then {figure(first)} end"
    marker = {"custom.drawStyle": "points", "custom.pointSize": 14, "color": {"mode": "fixed", "fixedColor": "orange"}}
    overrides = [override("Selected", marker)]
    if band:
        columns |= {"95% low": figure(first + "Low"), "95% high": figure(first + "High")}
        edge = {
            "custom.lineWidth": 0,
            "custom.showPoints": "never",
            "color": {"mode": "fixed", "fixedColor": "green"},
        }
        fill = {"custom.fillBelowTo": "95% low", "custom.fillOpacity": 15}
        overrides += [override("95% low", edge), override("95% high", edge | fill)]
    chart = by_step("checkpoints", title, about, unit, columns)
    chart["fieldConfig"]["overrides"] = overrides
    return chart


def table(title: str, query: str) -> Json:
    made = wide(panel("table", title, "", "none", sql(query), POSTGRES), 5)
    made["fieldConfig"]["defaults"]["custom"] = {"cellOptions": {"type": "auto", "wrapText": True}}
    return made


def live(title: str, about: str, unit: str, queries: dict[str, str]) -> Json:
    targets = [{"legendFormat": legend, "expr": query} for legend, query in queries.items()]
    return panel("timeseries", title, about, unit, targets, PROMETHEUS)


def wide(made: Json, height: int) -> Json:
    return made | {"gridPos": {"w": 24, "h": height}}


def rate(by: str, series: str) -> str:
    return f"sum by ({by}) (rate({series}{RATE}))"


def training() -> list[Json]:
    share = "percentunit"
    pav = {"PAV": "pav", "With a constant checker": "constantCheckerPav"}
    accuracy = {"Sampled": "ruleAccuracy", "Greedy": "greedyAccuracy", "Coverage": "coverage"}
    seconds = {"Sampling": "samplingSeconds", "Learning": "learningSeconds", "Storing weights": "syncSeconds"}
    return [
        wide(
            checkpoints(
                "PAV", "(Rule accuracy + 2 × checker fidelity) / 3. The highest is selected.", "none", pav, True
            ),
            11,
        ),
        table(
            "Outcome",
            f'select status as "Status", step as "Step", selected_step as "Selected", summary as "Summary" '
            f"from dashboards.runs where id = {RUN}",
        ),
        checkpoints(
            "Rule accuracy", "Serving is greedy, which sharpening alone cannot improve.", share, accuracy, True
        ),
        checkpoints("Checker exact match", "Audits in the right tier.", share, {"Exact match": "checkerExactMatch"}),
        checkpoints("Checker MAE", "On the scale of 0 to 4. Lower is better.", "none", {"MAE": "checkerMae"}),
        checkpoints("Checker fidelity", "1 − MAE / 4.", share, {"Fidelity": "checkerFidelity"}, True),
        checkpoints(
            "Concordance",
            "Pairs that the checker orders rightly. Chance is 50%.",
            share,
            {"Concordance": "concordance"},
            True,
        ),
        steps("Reward", "It may rise while the judge gets worse.", "none", {"Mean reward": "meanReward"}),
        steps(
            "Rollouts",
            "With no group that carries a gradient, nothing is learned.",
            share,
            {"Valid": "validRate", "YES": "yesRate", "Groups with a gradient": "gradientGroupRate"},
        ),
        steps("Gradient norm", "Before clipping.", "none", {"Norm": "gradNorm"}),
        steps("Clipping", "GSPO's clip rate.", share, {"Clipped": "clipRate"}),
        steps("Reply length", "In tokens.", "none", {"Judge": "judgeTokens", "Checker": "checkerTokens"}),
        steps("Sampler against learner", "The mean gap in a token's log-probability.", "none", {"Gap": "logProbGap"}),
        steps("Time of a step", "Validation is not in it.", "s", seconds),
        table(
            "Validations",
            """select c.step as "Step", metrics ->> 'devices' as "Devices", coalesce(message, 'None') as "Alarm" """
            "from dashboards.checkpoints c left join dashboards.alarms using (run_id, step) "
            f"where run_id = {RUN} order by 1 desc",
        ),
    ]


def serving() -> list[Json]:
    count = f"http_server_requests_seconds_count{{{API}}}"
    buckets = rate("le", f"http_server_requests_seconds_bucket{{{JUDGMENTS}}}")
    quantiles = {f"p{percent}": f"histogram_quantile(0.{percent}, {buckets})" for percent in (50, 95, 99)}
    tokens = f'recurse_generated_tokens_total{{{OURS}, priority=~"online|batch"}}'
    pool = f"max by (application) (hikaricp_connections_active{{{OURS}}} / hikaricp_connections_max{{{OURS}}})"
    errors = rate("application", f'logback_events_total{{{OURS}, level="error"}}')
    return [
        live("Time of a judgment", "At the gateway, cached ones included.", "s", quantiles),
        live("Requests by route", "", "reqps", {"{{method}} {{uri}}": rate("method, uri", count)}),
        live("Requests by status", "503: no worker answered.", "reqps", {"{{status}}": rate("status", count)}),
        live("Tokens served", "Generated each second.", "none", {"{{priority}}": rate("priority", tokens)}),
        live("Database connections in use", "Of the fullest pool.", "percentunit", {"{{application}}": pool}),
        live("Errors logged", "Each second.", "none", {"{{application}}": errors}),
    ]


def workers() -> list[Json]:
    device = "{{application}} {{instance}} {{device}} {{dtype}}"
    used, limit = (f"recurse_device_memory_{name}_bytes{{{OURS}}}" for name in ("used", "limit"))
    caches = f"recurse_device_cache_used_bytes{{{OURS}}} / recurse_device_cache_limit_bytes{{{OURS}}}"
    tokens = rate("application, priority", f"recurse_generated_tokens_total{{{OURS}}}")
    lag = f"max by (topic) (spring_cloud_stream_binder_kafka_offset{{{OURS}}})"
    handled = rate("topic", f"recurse_bus_handled_seconds_count{{{OURS}}}")
    replicas = f"count by (application) (process_uptime_seconds{{{OURS}}})"
    heap = f'sum by (application, instance) (jvm_memory_used_bytes{{{OURS}, area="heap"}})'
    busy = f"rate(recurse_device_busy_seconds_total{{{OURS}}}{RATE})"
    return [
        live("Devices busy", "The share of time that the compute thread works.", "percentunit", {device: busy}),
        live(
            "Device memory",
            "A GPU's whole use, or a CPU worker's own.",
            "bytes",
            {device: used, device + " limit": limit},
        ),
        live(
            "Caches", "Weights, and keys and values, of their budgets.", "percentunit", {device + " {{cache}}": caches}
        ),
        live("Tokens generated", "Each second.", "none", {"{{application}} {{priority}}": tokens}),
        live("Consumer lag", "Messages not yet done. Judges and checkers scale on it.", "none", {"{{topic}}": lag}),
        live("Messages done", "Each second.", "none", {"{{topic}}": handled}),
        live("Replicas", "", "none", {"{{application}}": replicas}),
        live("Runs", "", "none", {"{{status}}": f"max by (status) (recurse_runs{{{OURS}}})"}),
        live(
            "Heap",
            "Tensors are outside it.",
            "bytes",
            {"{{application}} {{instance}}": heap},
        ),
    ]


def dashboard(name: str, variable: Json, panels: list[Json]) -> str:
    x = y = 0
    for number, each in enumerate(panels, 1):
        each["id"] = number
        each["gridPos"] |= {"x": x, "y": y}
        x = (x + each["gridPos"]["w"]) % 24
        y += each["gridPos"]["h"] if x == 0 else 0
    whole = {
        "uid": f"recurse-{name}",
        "title": f"RecurSE {name}",
        "tags": ["recurse"],
        "schemaVersion": 39,
        "refresh": "30s",
        "time": {"from": "now-3h", "to": "now"},
        "links": [{"type": "dashboards", "tags": ["recurse"]}],
        "templating": {"list": [variable]},
        "panels": panels,
    }
    return json.dumps(whole, indent=2, ensure_ascii=False) + "\n"


def files() -> dict[Path, str]:
    newest_first = "select id from dashboards.runs order by created_at desc limit 1000"
    run = {"name": "run", "type": "query", "datasource": POSTGRES, "query": newest_first, "refresh": 1}
    prometheus = {"name": "prometheus", "type": "datasource", "query": "prometheus"}
    rule = textwrap.dedent("""\
        # scripts/deploy/dashboards.py writes this from ../monitoring/alerts.yml.
        apiVersion: monitoring.coreos.com/v1
        kind: PrometheusRule
        metadata:
          name: recurse
        spec:
        """)
    alerts = (K8S / "components/monitoring/alerts.yml").read_text()
    return {
        K8S / "dashboards/training.json": dashboard("training", run, training()),
        K8S / "dashboards/serving.json": dashboard("serving", prometheus, serving()),
        K8S / "dashboards/workers.json": dashboard("workers", prometheus, workers()),
        K8S / "components/prometheus-operator/rules.yaml": rule + textwrap.indent(alerts, "  "),
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text)
