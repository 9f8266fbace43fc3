"""Evaluating a model at points, through the store, with retries and an early stop."""

import math
import time
from collections.abc import Callable
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from disklife.errors import RunError, SolveError, SolverError
from disklife.reliability.problem import Table, size
from disklife.store.entries import ModelStore, digest, failure_files, solve_files
from disklife.store.solves import Solves
from disklife.study.evaluator import Evaluator
from disklife.study.models.model import CheapModel, ExpensiveModel, Point, Solver

# A solver that has failed so often, and never run, is taken to be broken.
_HOPELESS = 12


def model_store(evaluator: Evaluator, store: Path | None) -> ModelStore | None:
    model = evaluator.model
    if not store or not isinstance(model, ExpensiveModel):
        return None
    return ModelStore(store, digest(model.identity(evaluator.inputs.centre)))


def solver_inputs(evaluator: Evaluator, points: Table) -> list[dict[str, float]]:
    columns, names = evaluator.inputs.constants | points, sorted(evaluator.model.input_names())
    values = [np.broadcast_to(columns[name], size(points)).tolist() for name in names]
    inputs = [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]
    return inputs or [{}] * size(points)


def solve_nominal(evaluator: Evaluator) -> dict[str, float]:
    """Return the outputs at the start design with every variable at its mean, past the store."""
    model, point = evaluator.model, evaluator.inputs.nominal()
    if isinstance(model, ExpensiveModel):
        return model.solver(evaluator.inputs.centre)(
            {name: point[name] for name in sorted(model.input_names())}
        )
    assert isinstance(model, CheapModel)
    outputs = {name: float(values[0]) for name, values in model.evaluate(point).items()}
    for name in (name for name, value in outputs.items() if not math.isfinite(value)):
        raise SolveError(f"'{name}' is not a finite number at the nominal point.")
    return outputs


def solve(evaluator: Evaluator, points: Table, store: Path | None) -> Solves:
    """Return the outputs at `points`, solving only what the store does not hold."""
    model, count = evaluator.model, size(points)
    failures = np.full(count, "", object)
    if isinstance(model, CheapModel):
        outputs = {
            n: np.resize(v, count)
            for n, v in model.evaluate(evaluator.inputs.constants | points).items()
        }
    else:
        assert isinstance(model, ExpensiveModel)
        outputs = {name: np.full(count, np.nan) for name in model.output_names()}
        runner = _Runner(evaluator, model, store)
        for row, inputs in enumerate(solver_inputs(evaluator, points)):
            if isinstance(result := runner(inputs), str):
                failures[row] = result
                continue
            for name, column in outputs.items():
                column[row] = result[name]
    for name in evaluator.needed:
        failures[(failures == "") & ~np.isfinite(outputs[name])] = (
            f"'{name}' is not a finite number"
        )
    for values in outputs.values():
        values[failures != ""] = np.nan
    return Solves(outputs, failures)


class _Runner:
    """Gives a sample's outputs, or the reason why it has none."""

    def __init__(self, evaluator: Evaluator, model: ExpensiveModel, store: Path | None) -> None:
        self.evaluator, self.model = evaluator, model
        self.versions = self._file_versions()
        self.stored = model_store(evaluator, store)
        self.wanted, self.effort = set(model.output_names()), model.effort()
        self.ran, self.failed = False, 0

    @cached_property
    def solver(self) -> Solver:
        keep_log: Callable[[Point, bytes], None] | None = None
        if self.stored:
            self.stored.describe(self.model.identity(self.evaluator.inputs.centre))
            keep_log = self.stored.put_log
        return self.model.logging_solver(self.evaluator.inputs.centre, keep_log)

    def __call__(self, inputs: Point) -> dict[str, float] | str:
        if self.stored:
            if (kept := self.stored.get(inputs)) is not None and self.wanted <= kept.keys():
                self.ran = True
                return kept
            if reason := self.stored.failure(inputs, self.effort):
                return reason
        solver = self.solver
        for _ in range(1 + self.effort.get("retries", 0)):
            started = time.monotonic()
            try:
                result = solver(inputs)
            except SolveError as error:
                reason = str(error) or "the solver failed"
                continue
            finally:
                if self._file_versions() != self.versions:
                    raise RunError("the solver's files changed during the run. Run it again.")
            if self.stored:
                self.stored.put(inputs, result, time.monotonic() - started)
            self.ran = True
            return result
        assert reason is not None
        self._record(inputs, reason, time.monotonic() - started)
        return reason

    def _file_versions(self) -> list[tuple[int, int]]:
        return [(s.st_mtime_ns, s.st_size) for s in map(Path.stat, self.model.source_files())]

    def _record(self, inputs: Point, reason: str, seconds: float) -> None:
        self.failed += 1
        failed = self.failed
        if self.stored:
            self.stored.put_failure(inputs, reason, self.effort)
            self.ran = self.ran or any(solve_files(self.stored.folder))
            # Other jobs' failures count only if a sound solve would have ended by now as well.
            if seconds >= (self.model.typical_seconds() or self.effort.get("timeout") or math.inf):
                failed = len(list(islice(failure_files(self.stored.folder), _HOPELESS)))
        if failed >= _HOPELESS and not self.ran:
            raise SolverError(f"{failed} solves failed and none ran. The last: {reason}")
