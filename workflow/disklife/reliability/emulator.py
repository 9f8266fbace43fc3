"""The problem as the surrogates see it: responses, and their errors carried to any output."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.reliability.problem import Learning, Output, Problem, Table, rows, size

if TYPE_CHECKING:
    from disklife.surrogate.process import GaussianProcess

Result = TypeVar("Result")

# Outputs are differenced over this many standard deviations of each response.
_REACH = 2.0


@dataclass(frozen=True)
class Spread:
    """An output's `value` (points) and the `effects` (responses, points) of one σ of each."""

    value: Array
    effects: Array

    @property
    def std(self) -> Array:
        return np.asarray(np.sqrt((self.effects**2).sum(axis=0)))

    @property
    def z(self) -> Array:
        """Return value/std: the signed U of Echard, Gayton and Lemaire (2011), within ±1e6."""
        with np.errstate(all="ignore"):
            z = np.clip(self.value / self.std, -1e6, 1e6)
        return np.where(np.isnan(z), np.where(self.value > 0, 1e6, -1e6), z)


@dataclass(frozen=True)
class Emulator:
    """`calibration` widens each process's own error. `solved` marks the rows of `data` that ran.

    Pools stay small while they only choose the next solves, and grow for a `final` estimate.
    """

    problem: Problem
    learning: Learning
    data: Table
    solved: Array
    processes: Mapping[str, "GaussianProcess"]
    calibration: Mapping[str, float]
    final: bool = False
    pools: dict[object, Any] = field(default_factory=dict)  # kept, so that they can go on growing

    def features(self, points: Table) -> Array:
        return features(self.problem, points)

    def uncertain(self, responses: Iterable[str]) -> list[str]:
        """Return those of `responses` that vary. Only they have rows among a spread's effects."""
        return [name for name in responses if not self.processes[name].is_constant]

    def predict(self, points: Table, responses: Iterable[str]) -> Table:
        """Return `points` with the predicted `responses` added."""
        x, processes = self.features(points), self.processes
        return points | {n: processes[n].output.response(processes[n].mean(x)) for n in responses}

    def value(self, output: Output, points: Table) -> Array:
        return defined(output(self.predict(points, output.responses)), points)

    def spreads(
        self,
        outputs: Sequence[Output],
        responses: Sequence[str],
        points: Table,
        *,
        toward_zero: bool = False,
        rank: int | None = None,
    ) -> list[Spread]:
        """Push the posterior of `responses` through the exact `outputs`.

        For margins, `toward_zero` takes the secant on the side where the sign could change.
        """
        x, central, ends = self.features(points), dict(points), {}
        for name in responses:
            process = self.processes[name]
            mean, std = process.predict(x, rank)
            central[name] = process.output.response(mean)
            if not process.is_constant:
                step = _REACH * self.calibration[name] * std
                ends[name] = [process.output.response(mean + sign * step) for sign in (1, -1)]
        parts = {key: part for output in outputs for key, part in output.parts.items()}
        known = {key: part(central) for key, part in parts.items()}
        spreads = []
        for output in outputs:
            value = defined(output(central | known), points)
            effects = np.zeros((len(ends), len(value)))
            for row, name in enumerate(ends):
                if name in output.responses:
                    kept = {key: known[key] for key in parts if name not in parts[key].responses}
                    up, down = (output(central | kept | {name: end}) - value for end in ends[name])
                    effects[row] = _secant(value, up, down, toward_zero) / _REACH
            spreads.append(Spread(value, effects))
        return spreads

    def distances(self, points: Table, taken: Table | None = None) -> Array:
        """Return squared distances to the data and to `taken`, in units of the data's spread."""
        from scipy.spatial.distance import cdist

        known = self.features(self.data)
        spread = np.where(known.std(axis=0) > 0, known.std(axis=0), 1.0)
        if taken:
            known = np.vstack([known, self.features(taken)])
        return np.asarray(cdist(self.features(points) / spread, known / spread, "sqeuclidean"))

    def unknown(self, points: Table) -> Array:
        """Return which points are nearer to a failed solve than to any that ran."""
        if self.solved.all():
            return np.zeros(size(points), bool)
        return np.asarray(~self.solved[self.distances(points).argmin(axis=1)])

    def is_new(self, points: Table) -> Array:
        """Return which points repeat neither a solve of the data nor an earlier point."""
        x, known = np.vstack([self.features(self.data), self.features(points)]), size(self.data)
        return np.isin(np.arange(known, len(x)), np.unique(x, axis=0, return_index=True)[1])

    def unsolved(self, points: Table) -> Table:
        return rows(points, self.is_new(points)) if points else {}

    def each(self, job: Callable[[int], Result], chunks: range) -> Iterator[Result]:
        """Run fixed chunks side by side and in order, so that no result depends on the cores."""
        if self.learning.threads == 1:
            yield from map(job, chunks)
            return
        import torch

        # Each thread has its own count of helpers in torch.
        with ThreadPoolExecutor(
            self.learning.threads, initializer=torch.set_num_threads, initargs=(1,)
        ) as pool:
            yield from pool.map(job, chunks)


def features(problem: Problem, points: Table) -> Array:
    """Return the surrogates' inputs; a model that has none gets one constant column."""
    columns = [points[name] for name in problem.inputs]
    return np.column_stack(columns or [np.zeros(size(points))])


def defined(values: Array, points: Table) -> Array:
    """Refuse NaN, which would otherwise pass for a safe sample."""
    if (undefined := np.isnan(values)).any():
        row = int(undefined.argmax())
        where = ", ".join(f"{name} = {column[row]:.4g}" for name, column in points.items())
        raise InputError(
            f"a limit state or objective is undefined at {where}. "
            "Truncate the variables, or rewrite it so that it holds there."
        )
    return values


def _secant(value: Array, up: Array, down: Array, toward_zero: bool) -> Array:
    with np.errstate(invalid="ignore"):
        if toward_zero:
            sign = np.where(value > 0, 1.0, -1.0)
            slope = np.where(sign * up < sign * down, up, -down)
        else:
            slope = (up - down) / 2
    return np.asarray(np.nan_to_num(slope, posinf=1e100, neginf=-1e100))
