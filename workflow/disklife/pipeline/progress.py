"""How far a run has come, read from its files."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from disklife.pipeline.launch import is_running
from disklife.pipeline.outcome import closing_summary
from disklife.pipeline.run import Run
from disklife.report.verdict import with_interval
from disklife.store.housekeeping import contents

_NAMES = {"pf": "Pf", "mean": "mean", "median": "median"}


@dataclass(frozen=True)
class RoundStatus:
    """`solves` counts those asked for up to and including this round."""

    number: int
    step: str
    solves: int
    jobs: int
    jobs_done: int
    estimates: dict[str, list[float]]

    def __str__(self) -> str:
        shown = {_NAMES[name]: e for name, e in self.estimates.items() if name in _NAMES}
        shown = shown or dict(list(self.estimates.items())[:1])
        estimates = ", ".join(f"{name} {with_interval(e[0], e[1:])}" for name, e in shown.items())
        return (
            f"round {self.number:>3}  {self.step:<8}  {self.solves:>5} solves  {estimates}".rstrip()
        )


def rounds_so_far(work: Path) -> list[RoundStatus]:
    rounds: list[RoundStatus] = []
    step, solves = "sample", 0
    with suppress(OSError):
        while step != "done":
            folder = work / "rounds" / f"{len(rounds)}-{step}"
            plan = json.loads((folder / "plan.json").read_bytes())
            solves += plan["solves"]
            done = len(list(folder.glob("solved.*.npz")))
            rounds.append(
                RoundStatus(len(rounds), step, solves, plan["shards"], done, plan["estimates"])
            )
            step = plan["next"]
    return rounds


def status_lines(run: Run) -> list[str]:
    name, rounds, running = run.loaded.name, rounds_so_far(run.work), is_running(run)
    if run.is_finished() and not running:
        return [f"{name}: finished.", closing_summary(run.out)]
    if running:
        state = (
            "running" if rounds else "another version of the study is running, or this is starting"
        )
    elif error := run.last_error():
        state = f"stopped: {error['message']}"
    elif rounds:
        state = "stopped. Run it again to resume."
    else:
        state = (
            "changed since its last run." if (run.out / "summary.json").exists() else "not started."
        )
    lines = [f"{name}: {state}", *map(str, rounds)]
    if rounds and rounds[-1].jobs:
        lines.append(f"{rounds[-1].jobs_done} of the last round's {rounds[-1].jobs} jobs are done.")
    if run.stored and (held := contents(run.stored.folder)):
        lines.append(
            f"The store holds {held.solves} solves of this model, and {held.failed} failed ones."
        )
    return lines
