"""The learner's rounds as files: each step reads the one before, and writes a plan and a batch."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from disklife.errors import RunError
from disklife.files import write_atomically
from disklife.pipeline.sharding import shard_count, solve_seconds
from disklife.procedures.steps import study_at
from disklife.reliability.problem import Table, rows, size
from disklife.reliability.state import State, Step
from disklife.store.evaluation import model_store, solve
from disklife.store.solves import Solves, distinct
from disklife.study.compiled import CompiledStudy

_STATE = TypeAdapter(tuple[State], config=ConfigDict(ser_json_inf_nan="constants"))


@dataclass(frozen=True)
class Round:
    folder: Path

    def state(self) -> State:
        return _STATE.validate_json((self.folder / "state.json").read_bytes())[0]

    def batch(self) -> Table:
        return Solves.load(self.folder / "batch.npz").table

    def solves(self, full: CompiledStudy) -> Solves:
        """Return all solves up to and including this round's."""
        earlier, batch = Solves.load(self.folder / "earlier.npz"), self.batch()
        if not size(batch):
            return earlier
        solved = [Solves.load(self.folder / f"solved.{i}.npz") for i in range(self.shards())]
        which = distinct(full.model, batch)[1]
        return earlier.extended(batch, Solves.join(solved), which)

    def shards(self) -> int:
        return int(json.loads((self.folder / "plan.json").read_bytes())["shards"])

    def write(
        self, full: CompiledStudy, earlier: Solves, step: Step, slots: int, store: Path
    ) -> None:
        earlier.save(self.folder / "earlier.npz")
        Solves.of(step.batch).save(self.folder / "batch.npz")
        write_atomically(self.folder / "state.json", _STATE.dump_json((step.state,)))
        compiled = study_at(full, step.state)
        solves = size(distinct(compiled.model, step.batch)[0]) if size(step.batch) else 0
        seconds = solve_seconds(compiled.model, model_store(compiled.evaluator, store))
        latest = step.state.history[-1].estimates if step.state.history else {}
        plan = {
            "next": step.state.phase,
            "shards": shard_count(seconds, solves, slots),
            "solves": solves,
            "seconds": seconds,
            "estimates": {name: [e.value, *e.interval] for name, e in latest.items()},
        }
        # Last, since Snakemake takes this file to mean that the round is whole.
        write_atomically(self.folder / "plan.json", json.dumps(plan))

    def evaluate(self, full: CompiledStudy, model: str | None, shard: int, store: Path) -> None:
        """Solve one shard. `model` is the digest that the solver had when the run began."""
        if (stored := model_store(full.evaluator, store)) and stored.model != model:
            raise RunError("the solver's files changed during the run. Run it again.")
        compiled = study_at(full, self.state())
        requests, _ = distinct(compiled.model, self.batch())
        share = np.array_split(np.arange(size(requests)), self.shards())[shard]
        solve(compiled.evaluator, rows(requests, share), store).save(
            self.folder / f"solved.{shard}.npz"
        )
