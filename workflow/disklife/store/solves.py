"""Samples with the outcomes of their solves."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from disklife.arrays import Array
from disklife.errors import SolverError
from disklife.files import write_atomically
from disklife.reliability.problem import Table, rows, size, stack
from disklife.study.models.model import Model
from disklife.study.models.table import ROW


@dataclass(frozen=True)
class Solves:
    """Samples with their outputs. A failed one has NaN outputs, and its reason in `failures`."""

    table: Table
    failures: Array

    @classmethod
    def of(cls, table: Table) -> "Solves":
        return cls(table, np.full(size(table), "", object))

    @classmethod
    def join(cls, parts: list["Solves"]) -> "Solves":
        return cls(stack([p.table for p in parts]), np.concatenate([p.failures for p in parts]))

    @property
    def ran(self) -> Array:
        return np.asarray(self.failures == "")

    def rows(self, index: Array) -> "Solves":
        return Solves(rows(self.table, index), self.failures[index])

    def require(self, needed: int) -> None:
        """Stop a study whose solver (almost) always fails, in the solver's own words."""
        if not self.ran.all() and self.ran.sum() < needed:
            failed = self.failures[~self.ran]
            raise SolverError(
                f"{len(failed)} of {len(self.ran)} solves failed. The first: {failed[0]}"
            )

    def extended(self, batch: Table, solved: "Solves", which: Array) -> "Solves":
        """Return these solves and `batch`, whose rows have the outcomes `which` of `solved`."""
        return Solves.join(
            [self, Solves(batch | rows(solved.table, which), solved.failures[which])]
        )

    def save(self, path: Path) -> None:
        reasons = np.array(sorted(set(self.failures.tolist())), str)
        index = np.searchsorted(reasons.astype(object), self.failures)
        buffer = io.BytesIO()
        values = np.array(list(self.table.values()), float)
        np.savez(
            buffer,
            names=np.array(list(self.table), str),
            values=values,
            reasons=reasons,
            index=index,
        )
        write_atomically(path, buffer.getvalue())

    @classmethod
    def load(cls, path: Path) -> "Solves":
        with np.load(path) as file:
            table = dict(zip(file["names"].tolist(), file["values"], strict=True))
            return cls(table, file["reasons"].astype(object)[file["index"]])


def distinct(model: Model, batch: Table) -> tuple[Table, Array]:
    """Return the different solves that `batch` needs, in order, and which each row takes."""
    names = [name for name in batch if name in model.input_names() or name == ROW]
    if not names:
        return rows(batch, slice(1)), np.zeros(size(batch), int)
    inputs = np.ascontiguousarray(np.column_stack([batch[name] for name in names]))
    keys = inputs.view(f"V{inputs.itemsize * len(names)}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows(batch, np.sort(first)), np.argsort(np.argsort(first))[which]
