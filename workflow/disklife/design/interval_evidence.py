"""What real solves say of one design under interval uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from disklife.arrays import Array
from disklife.design.interval_model import IntervalProblem
from disklife.reliability.intervals import eta
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import IntervalDesign

# A deterministic optimum may miss a limit by this share of the margin's range.
_MISS = 0.02
# A reliable one may exceed the η of a binding limit by this much.
_OVERSHOOT = 0.15


@dataclass(frozen=True)
class Evidence:
    task: IntervalProblem
    data: Table
    label: str
    place: IntervalDesign

    @property
    def row(self) -> int:
        assert self.place.row is not None
        return self.place.row

    @property
    def nominal(self) -> Table:
        return rows(self.data, [self.row])

    @cached_property
    def _within(self) -> Table:
        """Every solve that lies within the design's intervals, whatever it was made for."""
        problem, design = self.task.problem, self.place.design
        ends = self.task.points(
            np.outer([-1 - 1e-9, 1 + 1e-9], np.ones(problem.space.dimension)), design
        )
        inside = np.ones(size(self.data), bool)
        for name in {*problem.inputs, *problem.space.variables}:
            inside &= (self.data[name] >= ends[name][0]) & (self.data[name] <= ends[name][1])
        inside[self.row] = True
        return rows(self.data, inside) | {n: np.full(inside.sum(), v) for n, v in design.items()}

    @cached_property
    def solved(self) -> Table:
        ran = np.ones(size(self._within), bool)
        for name in self.task.problem.responses:
            ran &= np.isfinite(self._within[name])
        return rows(self._within, ran)

    @property
    def failures(self) -> int:
        return size(self._within) - size(self.solved)

    def range(self, name: str) -> Array:
        values = self.task.margins[name](self.solved)
        return np.array([values.min(), values.max()] if len(values) else [np.nan] * 2)

    def eta(self, name: str) -> float:
        return eta(*self.range(name).tolist())

    def constraints(self) -> dict[str, tuple[float, bool]]:
        """Return each plain constraint's margin, and whether it holds."""
        assert self.task.optimisation is not None
        values, space = (
            self.task.values(self.place.design, self.nominal),
            self.task.problem.space,
        )
        return {
            name: (constraint(values), constraint(values) >= -constraint.rounding(values, space))
            for name, constraint in self.task.optimisation.constraints.items()
        }

    def confirms(self) -> bool:
        """Return whether the design is what the search took it for."""
        task = self.task
        if self.label == "start" or not self.place.feasible:
            return True
        holds = [met for _, met in self.constraints().values()]
        for name, least in task.required.items():
            if self.label == "deterministic":
                holds.append(
                    task.margins[name](self.nominal)[0] >= -_MISS * np.ptp(self.range(name))
                )
            else:
                most = least + _OVERSHOOT if name in self.place.binding else np.inf
                holds.append(least <= self.eta(name) <= most)
        return all(holds)
