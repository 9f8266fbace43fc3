"""Studies run inside this process, by the same steps as the workflow and with the same results."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

# Before any solve loads NGSolve, whose BLAS torch would take for its own. That rounds otherwise
# than in the workflow, and so leads to other points.
import torch  # noqa: F401

from disklife.errors import SolverError
from disklife.procedures.steps import analysis_at, first_step, gather_findings, next_step
from disklife.reliability.problem import size
from disklife.results.completion import summarise
from disklife.store.evaluation import model_store, solve
from disklife.store.solves import Solves, distinct
from disklife.study.load import Loaded, load_study


def analyse(
    study: Mapping[str, Any] | str | Path, *, store: str | Path | None = None, threads: int = 1
) -> dict[str, Any]:
    """Return what summary.json would hold for a study file, or for a mapping of the same keys.

    Check its "status" before using any number. Solves are kept only if a `store` is named, here
    or in the study. Bad input raises InputError.
    """
    loaded = load_study(study if isinstance(study, Mapping) else Path(study))
    kept = Path(store) if store else loaded.analysis.study.store
    try:
        return _run(loaded, kept, threads)
    except SolverError:
        if stored := model_store(loaded.analysis, kept):
            stored.forget_failures()
        raise


def _run(loaded: Loaded, store: Path | None, threads: int) -> dict[str, Any]:
    whole, solves = loaded.analysis, Solves.of({})
    step = first_step(whole)
    while True:
        analysis = analysis_at(whole, step.state)
        if size(step.batch):
            requests, which = distinct(analysis, step.batch)
            solves = solves.extended(step.batch, solve(analysis, requests, store), which)
        if step.state.phase == "done":
            break
        solves, step = next_step(whole, solves, step.state, threads)
    findings = gather_findings(whole, solves, step.state, threads)
    return summarise(analysis, findings, loaded.warnings)[0]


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
