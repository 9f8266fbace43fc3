"""Samples with the outcomes of their solves."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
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
    """Samples with their outputs. A failed one has NaN outputs, and its reason in `failures`.

    Many samples may share a solve, and its spots have many columns. So `spots` has a row for
    each solve, and `source` gives each sample's row there.
    """

    table: Table
    failures: Array
    spots: Array
    source: Array

    @classmethod
    def of(cls, table: Table) -> "Solves":
        count = size(table)
        return cls(table, np.full(count, "", object), np.empty((1, 0)), np.zeros(count, int))

    @classmethod
    def join(cls, parts: list["Solves"]) -> "Solves":
        parts = [part for part in parts if len(part.failures)] or parts[:1]
        offsets = np.cumsum([0, *(len(part.spots) for part in parts)])
        return cls(
            stack([part.table for part in parts]),
            np.concatenate([part.failures for part in parts]),
            np.vstack([part.spots for part in parts]),
            np.concatenate([p.source + offset for p, offset in zip(parts, offsets, strict=False)]),
        )

    @property
    def ran(self) -> Array:
        return np.asarray(self.failures == "")

    def rows(self, index: Array) -> "Solves":
        return Solves(rows(self.table, index), self.failures[index], self.spots, self.source[index])

    def with_spots(self, spots: Table, names: Iterable[str]) -> "Solves":
        """Return the samples with these columns of `spots`, the named form of its own, added."""
        return replace(self, table=self.table | {name: spots[name][self.source] for name in names})

    def require(self, needed: int) -> None:
        """Stop a study whose solver (almost) always fails, in the solver's own words."""
        if not self.ran.all() and self.ran.sum() < needed:
            failed = self.failures[~self.ran]
            raise SolverError(
                f"{len(failed)} of {len(self.ran)} solves failed. The first: {failed[0]}"
            )

    def extended(self, batch: Table, solved: "Solves", which: Array) -> "Solves":
        """Return these solves and `batch`, whose rows have the outcomes `which` of `solved`."""
        added = solved.rows(which)
        return Solves.join([self, replace(added, table=batch | added.table)])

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
            spots=self.spots,
            source=self.source,
        )
        write_atomically(path, buffer.getvalue())

    @classmethod
    def load(cls, path: Path) -> "Solves":
        with np.load(path) as file:
            table = dict(zip(file["names"].tolist(), file["values"], strict=True))
            return cls(
                table, file["reasons"].astype(object)[file["index"]], file["spots"], file["source"]
            )


def distinct(model: Model, batch: Table) -> tuple[Table, Array]:
    """Return the different solves that `batch` needs, in order, and which each row takes."""
    names = [name for name in batch if name in model.input_names() or name == ROW]
    if not names:
        return rows(batch, slice(1)), np.zeros(size(batch), int)
    inputs = np.ascontiguousarray(np.column_stack([batch[name] for name in names]))
    keys = inputs.view(f"V{inputs.itemsize * len(names)}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows(batch, np.sort(first)), np.argsort(np.argsort(first))[which]
