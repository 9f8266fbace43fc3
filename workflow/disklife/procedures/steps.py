"""A study from first step to findings: screening if it has any, then its procedure.

The workflow and the Python API both drive these functions.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from disklife.design.screening import moved_points, negligible, ranges
from disklife.errors import RunError, SolverError
from disklife.procedures import procedure
from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis
from disklife.study.narrowing import narrowed


def analysis_at(whole: Analysis, state: State) -> Analysis:
    """Return the study as it stands at `state`: after screening, with only the kept dimensions."""
    return whole if state.phase == "screen" else narrowed(whole, state.screening)


def first_step(whole: Analysis) -> Step:
    if section := whole.study.screening:
        return Step(State("screen"), moved_points(whole.space, section.dimensions, section.step))
    return procedure(whole).first_step(narrowed(whole, {}))


def next_step(whole: Analysis, solves: Solves, state: State, threads: int) -> tuple[Solves, Step]:
    """Return the solves that the rest of the study builds on, and its next step."""
    solves.require(1)
    if state.phase != "screen":
        analysis = analysis_at(whole, state)
        return solves, procedure(analysis).next_step(analysis, solves, state, threads)
    screening = _screen(whole, solves)
    analysis = narrowed(whole, screening)
    step = procedure(analysis).first_step(analysis)
    return Solves.of({}), Step(replace(step.state, screening=screening), step.batch)


def _screen(whole: Analysis, solves: Solves) -> dict[str, Any]:
    section = whole.study.screening
    assert section is not None
    for row in np.flatnonzero(~solves.ran)[:1]:
        where = (
            f"with {section.dimensions[(row - 1) // 2]} moved" if row else "at the nominal point"
        )
        raise SolverError(f"screening has no solve {where}: {solves.failures[row]}")
    spans = ranges(section.dimensions, whole.exact(section.output)(solves.table))
    reference = section.reference or next(iter(spans))
    if not spans[reference]:
        raise RunError(f"'{reference}' does not change {section.output}. Screen by another.")
    return {
        "output": section.output,
        "reference": reference,
        "factors": {name: span / spans[reference] for name, span in spans.items()},
        "ranges": spans,
        "kept": list(spans)[: section.keep],
        "fixed": [
            n for n in negligible(whole.space, spans, section.step) if n in [*spans][section.keep :]
        ],
        "solves": len(solves.ran),
    }


def gather_findings(whole: Analysis, solves: Solves, state: State, threads: int) -> dict[str, Any]:
    solves.require(1)
    analysis = analysis_at(whole, state)
    findings = Findings(analysis, feasible=state.feasible)
    findings.count(solves, state.screening.get("solves", 0))
    procedure(analysis).conclude(findings, solves, state, threads)
    if state.screening:
        findings.summary["screening"] = state.screening
        if fixed := ", ".join(state.screening["fixed"]):
            findings.warnings.append(
                f"After screening, these stay at their nominal values: {fixed}."
            )
    confirmed = findings.summary.get("optimum", {}).get("feasible", True)
    status = "converged" if confirmed else "not_converged" if findings.feasible else "infeasible"
    return {
        "summary": {"status": "not_converged" if state.shortfalls else status, **findings.summary},
        "warnings": [*state.shortfalls, *findings.warnings],
        "lives": findings.lives,
        "compared": findings.compared,
    }
