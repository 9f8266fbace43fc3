"""The ways to carry a study out. Each module gives a first step, a next one, and the results."""

from importlib import import_module
from typing import Protocol, cast

from disklife.reliability.state import State, Step
from disklife.results.collection import Collector
from disklife.store.solves import Solves
from disklife.study.compiled import CompiledStudy
from disklife.study.questions import ProcedureName


class Procedure(Protocol):
    def first_step(self, compiled: CompiledStudy) -> Step: ...

    def next_step(
        self, compiled: CompiledStudy, solves: Solves, state: State, threads: int
    ) -> Step:
        """Return the next batch and state. This is a pure function of its arguments."""

    def conclude(
        self, collector: Collector, solves: Solves, state: State, threads: int
    ) -> None: ...


def procedure(name: ProcedureName) -> Procedure:
    return cast(Procedure, import_module(f"{__name__}.{name}"))
