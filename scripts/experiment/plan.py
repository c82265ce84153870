"""What is run. Data sets are named by file, and a judge by the warm start or the run that makes it."""

from dataclasses import dataclass, field
from typing import Any

SMALL = "HuggingFaceTB/SmolLM2-135M-Instruct"


@dataclass(frozen=True)
class Run:
    """One run. Part 0 is a warm start alone, which other runs begin from."""

    name: str
    part: int
    title: str
    task: str
    settings: dict[str, Any] = field(default_factory=dict)
    train: str = "train"
    teacher: str | None = None
    tests_every_checkpoint: bool = False


def warm_start(name: str, task: str, roles: list[str], **settings: Any) -> Run:
    labelled = "notices-warm-start" if task == "notices" else "realsumm-labelled"
    taught = {"model": SMALL, "steps": 0, "warmStartDataset": labelled, "warmStartRoles": roles}
    return Run(name, 0, name, task, taught | settings)


def notices(method: str, title: str, train: str = "train", teacher: str | None = None, **settings: Any) -> Run:
    arm = {"method": method, "startFrom": "notices-gap", "steps": 12}
    return Run(f"notices-{method}", 1, title, "notices", arm | settings, train, teacher)


def realsumm(name: str, part: int, title: str, start: str, train: str = "train", **settings: Any) -> Run:
    main_arm = part == 2 and "method" not in settings
    # Validation takes most of a run's time, and only the main arm is a test of the selection.
    arm = {"startFrom": start, "steps": 24, "seed": 1} | ({} if main_arm else {"evalEvery": 6})
    return Run(f"realsumm-{name}", part, title, "realsumm", arm | settings, train, tests_every_checkpoint=main_arm)


RUNS = [
    warm_start("notices-gap", "notices", ["checker"]),
    warm_start("notices-gap-coupled", "notices", ["checker"], method="coupled"),
    warm_start("notices-taught", "notices", ["judge", "checker"]),
    warm_start("realsumm-gap", "realsumm", ["checker"]),
    warm_start("realsumm-taught", "realsumm", ["judge", "checker"]),
    notices("recurse", "RecurSE"),
    notices("coupled", "Coupled YES/NO checker", startFrom="notices-gap-coupled"),
    notices("frozen", "Frozen checker"),
    notices("external", "External checker", checkerJudge="notices-taught"),
    notices("selfConsistency", "Self-consistency"),
    notices("teacherSft", "Teacher SFT", teacher="notices-recurse"),
    notices("gold", "Gold reward", train="warm-start"),
    *[realsumm(f"recurse-{seed}", 2, f"RecurSE, seed {seed}", "realsumm-gap", seed=seed) for seed in (1, 2, 3)],
    realsumm("frozen", 2, "Frozen checker", "realsumm-gap", method="frozen"),
    realsumm("selfConsistency", 2, "Self-consistency", "realsumm-gap", method="selfConsistency"),
    realsumm("gold", 2, "Gold reward", "realsumm-gap", train="labelled", method="gold"),
    realsumm("from-taught", 3, "Both roles taught on realsumm", "realsumm-taught"),
    realsumm("from-notices", 3, "Both roles taught on the notices", "notices-taught"),
]

BY_NAME = {run.name: run for run in RUNS}
