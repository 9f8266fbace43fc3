"""The `life.mission` section: a speed history, written out or read from a table."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, ValidationInfo, model_validator

from disklife.arrays import Array
from disklife.errors import InputError
from disklife.fatigue.counting import Cycles, count_cycles
from disklife.study.sections import KeyedError, Section
from disklife.study.table_file import TableFile

MAX_DISTINCT_CYCLES = 500


class MissionFile(TableFile):
    speed_column: str | None = None
    time_column: str | None = None
    hours: PositiveFloat | None = None
    full_speed: PositiveFloat | None = None


class MissionSection(Section):
    """`full_speed` is the speed, in rpm, at which the sites have their stated stress."""

    speeds: tuple[NonNegativeFloat, ...] = Field(min_length=2)
    unit: Literal["percent", "rpm"]
    hours: PositiveFloat | None = None
    full_speed: PositiveFloat | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict) or "file" not in data:
            return data
        from disklife.tables.histories import speed_history

        source = MissionFile.model_validate(data, context=info.context)
        try:
            history = speed_history(source.read(), source.speed_column, source.time_column)
        except InputError as error:
            raise KeyedError(("file",), str(error)) from None
        return {
            "speeds": (history.speed * (100 if history.relative else 1)).tolist(),
            "unit": "percent" if history.relative else "rpm",
            "hours": source.hours or history.hours,
            "full_speed": source.full_speed,
        }

    @model_validator(mode="after")
    def _has_cycles(self) -> Self:
        if not (counted := len(self.cycles(1.0).count)):
            raise InputError("the speed never changes, so there is no cycle. Start and end at 0.")
        if counted > MAX_DISTINCT_CYCLES:
            raise InputError(
                f"the mission has {counted} different cycles; the limit is {MAX_DISTINCT_CYCLES}. "
                "Round the speeds, to 1% for instance."
            )
        return self

    def cycles(self, model_rpm: float | None) -> Cycles:
        """Return the repeating block's cycles of `loads`."""
        return count_cycles(self.loads(model_rpm), closed=True)

    def loads(self, model_rpm: float | None) -> Array:
        """Return the load factors: speed squared."""
        full = 100.0 if self.unit == "percent" else self.full_speed or model_rpm
        if not full:
            raise InputError("say at what speed the stresses hold: add full_speed, in rpm.")
        return np.asarray((np.array(self.speeds) / full) ** 2)
