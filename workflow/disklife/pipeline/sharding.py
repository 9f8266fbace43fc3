"""How many jobs a batch is split into, and what each asks of a cluster. No result depends on it."""

import math

from disklife.store.entries import ModelStore
from disklife.study.models.model import ExpensiveModel, Model

# A job should take about this long, beside which starting it costs little.
_SHARD_SECONDS = 60.0
_MAX_SHARDS = 5000


def solve_seconds(model: Model, stored: ModelStore | None) -> float | None:
    """Return the cost of one solve: as stated, else as measured, else None."""
    if not isinstance(model, ExpensiveModel):
        return 0.0
    return model.typical_seconds() or (stored.measured_seconds() if stored else None)


def shard_count(seconds: float | None, solves: int, slots: int) -> int:
    """Return the number of jobs, for a solve of so many `seconds` and `slots` jobs at a time."""
    if seconds == 0:
        return min(solves, 1)
    # Until the cost is known, a few waves keep the slots busy whatever it turns out to be.
    waves = 2 if seconds is None else math.ceil(solves * seconds / _SHARD_SECONDS / slots)
    return min(solves, _MAX_SHARDS, waves * slots)


def suggested_batch(slots: int, threads: int) -> int:
    """Return a learning batch that fills the slots. Far larger ones mostly add solves."""
    return max(1, min(slots // threads, 32))
