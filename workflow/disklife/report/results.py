"""What a report is made from, and what it is made of."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from disklife.errors import SolveError
from disklife.fitting.life_fit import LifeFits
from disklife.reliability.problem import Table
from disklife.reliability.state import State
from disklife.study.analysis import Analysis
from disklife.study.models.sector import SectorModel

if TYPE_CHECKING:
    from disklife.structure.sector.fields import Fields


@dataclass(frozen=True)
class Results:
    """`solves` holds all inputs and outputs; `fits` the lives at "start" and "optimum".

    `compared` holds the lives with each tolerance optimiser.
    """

    name: str
    analysis: Analysis
    summary: dict[str, Any]
    state: State
    solves: Table
    fits: dict[str, LifeFits]
    provenance: dict[str, Any]
    compared: dict[str, list[float]]

    @property
    def places(self) -> dict[str, dict[str, Any]]:
        """The results of the start design, and of the optimum if there is one."""
        optimum = self.summary.get("optimum")
        return {"start": self.summary} | ({"optimum": optimum} if optimum else {})

    @cached_property
    def sector_fields(self) -> dict[str, "Fields"]:
        analysis, model, fields = self.analysis, self.analysis.model, {}
        if not isinstance(model, SectorModel):
            return {}
        for place in self.places:
            with suppress(SolveError):  # the warnings say so
                fields[place] = model.fields(analysis.centre, analysis.nominal(self.design(place)))
        return fields

    def unit(self, text: str) -> str:
        """Return the unit of an output, or of one statistic of it."""
        name = re.sub(r"^(?:mean|median|std|quantile)\((\w+)(?:,[^()]*)?\)$", r"\1", text.strip())
        lives = {"life": "cycles", "life_hours": "h", "life_missions": "missions"}
        known = self.analysis.model.unit(name) if name.isidentifier() else ""
        return lives.get(name) or known or "the study's unit"

    def design(self, place: str) -> dict[str, float]:
        return self.analysis.start if place == "start" else self.summary["optimum"]["design"]


@dataclass(frozen=True)
class Panel:
    """A figure with its caption and the numbers behind it, or a table of text `rows`."""

    title: str
    caption: str
    figure: Figure | None = None
    data: dict[str, Any] | None = None
    rows: list[list[str]] | None = None


def long_form(groups: dict[str, dict[str, Any]], label: str) -> dict[str, Any]:
    """Return the groups' columns one under the other, with the group's name in `label`."""
    data: dict[str, list[Any]] = {label: []}
    for name, columns in groups.items():
        data[label] += [name] * len(next(iter(columns.values())))
        for column, values in columns.items():
            data.setdefault(column, []).extend(list(values))
    return data
