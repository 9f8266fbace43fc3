"""Which spots of a field count, by what the solves so far have shown.

Where every sample is solved, all count that come near to cracking first. Under a surrogate each
is a failure mode with processes of its own. There, one joins when a solve shows that the life
would be too long without it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from disklife.arrays import Array, Columns
from disklife.reliability.problem import Table, size
from disklife.study.field_life import FieldLife
from disklife.study.life_model import LifeModel
from disklife.study.sites import Place

Spot = tuple[Place, int]

# A spot is near to cracking first if this much more load would make it do so.
_NEAR = 0.04
# A fillet, bore or rim that is this near in a likely disk joins before any solve needs it.
_IMMINENT = 0.015
# By how much a life may be too long, in ln life: in a solve that was chosen to matter, and in one
# that only explores.
_TOLERANCE, _EXPLORING = 0.01, 0.1
# Each solve is tried at its own scatter, and at the levels up to this normal score.
_USUAL = 3.0


@dataclass(frozen=True)
class Evidence:
    """One row for each solve: its inputs and outputs, and the columns of its spots.

    The rows `spread` only cover the design box, and the `probes` look far out for failure.
    """

    table: Table
    spread: Collection[int] = ()
    probes: Collection[int] = ()


def near_life(reader: FieldLife, spots: Table, asked: Collection[str]) -> LifeModel:
    """Return the life of every spot that is near to cracking first, or is `asked` for by name."""
    return _life_of(reader, [*_near(reader, spots), *_asked(reader, asked)])


def needed_life(reader: FieldLife, evidence: Evidence, asked: Collection[str]) -> LifeModel:
    """Return the life of the fewest spots that give each solve's own, taking the solves in turn."""
    near, chosen = list(_near(reader, evidence.table)), list(_asked(reader, asked))
    for site in dict.fromkeys(place.site for place, _ in near):
        spots = [spot for spot in near if spot[0].site == site]
        chosen += [spots[index] for index in _cover(reader, evidence, spots)]
    return _life_of(reader, chosen)


def _near(reader: FieldLife, spots: Table) -> Iterator[Spot]:
    levels = range(len(reader.scores))
    for place in reader.life.places:
        reserve, serving = (
            np.array([spots[f"{place.spot(level)}_{name}"] for level in levels])
            for name in ("reserve", "serving")
        )
        if (near := reserve <= _NEAR).any():
            yield from (
                (place, level) for level in sorted({0, *serving[near].astype(int).tolist()})
            )


def _asked(reader: FieldLife, asked: Collection[str]) -> Iterator[Spot]:
    places = reader.life.places
    return ((p, 0) for p in places if p.name != p.site and f"{p.name}_life" in asked)


def _cover(reader: FieldLife, evidence: Evidence, spots: list[Spot]) -> list[int]:
    lives = _log_lives(reader, evidence.table, spots)
    first_level = np.array([level == 0 for _, level in spots])
    main = first_level & np.array([place.third is None for place, _ in spots])
    reserve = np.array([evidence.table[f"{place.spot(0)}_reserve"] for place, _ in spots])
    chosen, relevant = np.zeros(len(spots), bool), list[float]()
    for row in np.flatnonzero(np.isfinite(lives).all(axis=(0, 1))):
        own, nominal, *others = lives[..., row].T
        if row in evidence.spread:
            trials, tolerance = [nominal], _EXPLORING
        elif row in evidence.probes:
            # A probe that outlasts the solves that matter shows no way to fail.
            trials, tolerance = [own] * int(own.min() < np.median(relevant or [np.inf])), _EXPLORING
        else:
            trials, tolerance = [nominal, own, *others], _TOLERANCE
            chosen |= main & (reserve[:, row] <= _IMMINENT)
            relevant.append(own.min())
        for trial in trials:
            enough = trial <= trial.min() + tolerance
            if not (enough & chosen).any():
                # The plainest spot that will do is the likeliest to serve other solves too.
                chosen[np.lexsort((trial, ~main, ~first_level, ~enough))[0]] = True
    return [int(index) for index in np.flatnonzero(chosen)]


def _log_lives(reader: FieldLife, table: Table, spots: list[Spot]) -> Array:
    """Return ln life (spots, trials, solves): at each solve's own scatter, then at usual levels."""
    usual, count = np.abs(reader.scores).sum(axis=1) <= _USUAL, size(table)
    trials = {
        name: np.vstack([table[name], np.repeat(values[usual], count, axis=1)])
        for name, values in reader.levels.items()
    }
    columns: Columns = {**reader.nominal, **table, **trials}
    life = _life_of(reader, spots)
    lives = [life.point_life(place.spot(level), columns) for place, level in spots]
    ran = np.isfinite(table[f"{spots[0][0].spot(0)}_temperature"])
    shape = (1 + usual.sum(), count)
    return np.where(ran, np.log([np.broadcast_to(values, shape) for values in lives]), np.nan)


def _life_of(reader: FieldLife, spots: Collection[Spot]) -> LifeModel:
    critical: dict[Place, tuple[int, ...]] = {}
    for place, level in spots:
        critical[place] = tuple(sorted({level, *critical.get(place, ())}))
    return replace(reader.life, critical=critical)
