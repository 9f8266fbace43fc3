"""What a report is made from, and what it is made of."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.figure import Figure

from disklife.errors import SolveError
from disklife.fitting.life_fit import LifeFits
from disklife.reliability.problem import Table
from disklife.reliability.state import State
from disklife.results.summary import Summary
from disklife.study.compiled import CompiledStudy
from disklife.study.models.sector import SectorModel

if TYPE_CHECKING:
    from disklife.structure.sector.fields import Fields


@dataclass(frozen=True)
class Contents:
    """`solves` holds all inputs and outputs; `fits` the lives at "start" and "optimum".

    `tolerance_lives` holds the lives with each tolerance optimiser.
    """

    name: str
    compiled: CompiledStudy
    summary: Summary
    state: State
    solves: Table
    fits: dict[str, LifeFits]
    provenance: dict[str, Any]
    tolerance_lives: dict[str, list[float]]

    @cached_property
    def sector_fields(self) -> dict[str, "Fields"]:
        compiled, model, fields = self.compiled, self.compiled.model, {}
        if not isinstance(model, SectorModel):
            return {}
        for place in self.summary.designs:
            with suppress(SolveError):  # the warnings say so
                fields[place] = model.fields(
                    compiled.inputs.centre, compiled.inputs.nominal(self.design(place))
                )
        return fields

    def unit(self, text: str) -> str:
        """Return the unit of an output, or of one statistic of it."""
        name = re.sub(r"^(?:mean|median|std|quantile)\((\w+)(?:,[^()]*)?\)$", r"\1", text.strip())
        lives = {"life": "cycles", "life_hours": "h", "life_missions": "missions"}
        known = self.compiled.model.unit(name) if name.isidentifier() else ""
        return lives.get(name) or known or "the study's unit"

    def design(self, place: str) -> dict[str, float]:
        optimum = self.summary.optimum
        return optimum.design if optimum and place == "optimum" else self.compiled.inputs.start


@dataclass(frozen=True)
class Panel:
    """A figure with its caption and the numbers behind it, or a table of text `rows`."""

    title: str
    caption: str
    figure: Figure | None = None
    data: pd.DataFrame | None = None
    rows: list[list[str]] | None = None


def long_form(groups: Mapping[str, Any], label: str) -> pd.DataFrame:
    """Return the groups' columns one under the other, with the group's name in `label`."""
    tables = {name: pd.DataFrame(columns) for name, columns in groups.items()}
    return pd.concat(tables, names=[label]).reset_index(level=label)
