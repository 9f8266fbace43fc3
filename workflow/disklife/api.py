"""Studies run inside this process, by the same steps as the workflow and with the same results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

# Before any solve loads NGSolve, whose BLAS torch would take for its own. That rounds otherwise
# than in the workflow, and so leads to other points.
import torch  # noqa: F401

from disklife.errors import SolverError
from disklife.procedures.steps import collect_results, first_step, next_step, screened, study_at
from disklife.reliability.problem import size
from disklife.results.completion import complete
from disklife.results.files import read_summary
from disklife.results.tables import read_solves, solves_table
from disklife.store.evaluation import model_store, solve
from disklife.store.solves import Solves, distinct
from disklife.study.load import Loaded, load_study


@dataclass(frozen=True)
class StudyResults:
    """What summary.json holds, and solves.csv as a table. Check `summary["status"]` first."""

    summary: dict[str, Any]
    solves: pd.DataFrame


def run_study(
    study: Mapping[str, Any] | str | Path, *, store: str | Path | None = None, threads: int = 1
) -> StudyResults:
    """Run a study file, or a mapping of the same keys.

    Solves are kept only if a `store` is named, here or in the study. Bad input raises InputError.
    """
    loaded = load_study(study if isinstance(study, Mapping) else Path(study))
    kept = Path(store) if store else loaded.compiled.study.store
    try:
        return _run(loaded, kept, threads)
    except SolverError:
        if stored := model_store(loaded.compiled.evaluator, kept):
            stored.forget_failures()
        raise


def analyse(
    study: Mapping[str, Any] | str | Path, *, store: str | Path | None = None, threads: int = 1
) -> dict[str, Any]:
    """Return the summary of `run_study`. Check its "status" before using any number."""
    return run_study(study, store=store, threads=threads).summary


def read_results(folder: str | Path) -> StudyResults:
    """Return the results that `disklife run` wrote into `folder`."""
    return StudyResults(read_summary(Path(folder)).as_dict(), read_solves(Path(folder)))


def _run(loaded: Loaded, store: Path | None, threads: int) -> StudyResults:
    full, solves = loaded.compiled, Solves.of({})
    step = first_step(full)
    while True:
        compiled = study_at(full, step.state)
        if size(step.batch):
            requests, which = distinct(compiled.model, step.batch)
            solves = solves.extended(step.batch, solve(compiled.evaluator, requests, store), which)
        if step.state.phase == "done":
            break
        solves, step = next_step(full, solves, step.state, threads)
    results, _ = collect_results(full, solves, step.state, threads, store)
    compiled, solves = screened(compiled, solves, step.state)
    summary, _ = complete(compiled, results, loaded.warnings)
    table = solves_table(compiled.outputs, solves, set(compiled.evaluator.spot_columns))
    return StudyResults(summary.as_dict(), table)


def failure_probability(
    limit_state: Callable[..., float],
    variables: Mapping[str, Any],
    *,
    correlation: Sequence[tuple[str, str, float]] = (),
    method: str = "active",
    seed: int = 0,
    **learning: Any,
) -> dict[str, Any]:
    """Return the summary for P(limit_state(**sample) ≤ 0); a shorthand for `analyse`.

    `variables` and `learning` take the entries of those sections of a study.
    """
    return analyse(
        {
            "seed": seed,
            "variables": dict(variables),
            "correlation": correlation,
            "model": {"kind": "python", "function": limit_state, "outputs": ["g"]},
            "learning": learning,
            "reliability": {"method": method, "failure": "g <= 0"},
        }
    )
