"""Fails unless the report of `./recurse demo --report FILE` shows the gain that the README claims."""

import json
import sys
from pathlib import Path

GIGABYTE = 10**9


def main() -> None:
    report = json.loads(Path(sys.argv[1]).read_text())
    start, selected = report["start"], report["selected"]
    claims = {
        f"step 0 samples near chance: {start['ruleAccuracy']:.3f}": 0.4 <= start["ruleAccuracy"] <= 0.6,
        f"sampled accuracy is at least 90%: {selected['ruleAccuracy']:.3f}": selected["ruleAccuracy"] >= 0.9,
        f"greedy accuracy is at least 90%: {selected['greedyAccuracy']:.3f}": selected["greedyAccuracy"] >= 0.9,
        f"the selected judge answers: {report['judgment']['status']}": report["judgment"]["status"] == "scored",
    }
    for claim, holds in claims.items():
        print("ok    " if holds else "FAILED", claim)
    print(f"It took {report['seconds']:.0f} s and {report['peakMemoryBytes'] / GIGABYTE:.2f} GB.")
    sys.exit(0 if all(claims.values()) else 1)


if __name__ == "__main__":
    main()
