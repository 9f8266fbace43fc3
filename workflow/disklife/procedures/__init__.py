"""The ways in which a study is carried out. Each gives a first step, a next one, and findings."""

from importlib import import_module
from typing import Protocol, cast

from disklife.reliability.state import State, Step
from disklife.results.collection import Findings
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis


class Procedure(Protocol):
    def first_step(self, analysis: Analysis) -> Step: ...

    def next_step(self, analysis: Analysis, solves: Solves, state: State, threads: int) -> Step:
        """Return the next batch and state. This is a pure function of its arguments."""

    def conclude(self, findings: Findings, solves: Solves, state: State, threads: int) -> None: ...


def procedure(analysis: Analysis) -> Procedure:
    return cast(Procedure, import_module(f"{__name__}.{analysis.procedure}"))
