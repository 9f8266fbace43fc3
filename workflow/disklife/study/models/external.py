"""What the models that run the user's own code have in common."""

import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PositiveFloat, PositiveInt, ValidationInfo, model_validator

from disklife.errors import SolveError
from disklife.files import file_digest
from disklife.study.models.model import ExpensiveModel
from disklife.study.sections import ExistingFile, KeyedError, Name


class ExternalModel(ExpensiveModel):
    """`seconds` is the rough cost of one solve. `folder` is where `files` count from.

    A solve takes `threads` cores, `memory_mb`, and `licences` of the `seats` that there are.
    """

    inputs: tuple[Name, ...]
    outputs: tuple[Name, ...] = Field(min_length=1)
    files: tuple[ExistingFile, ...] = ()
    seconds: PositiveFloat | None = None
    retries: int = Field(0, ge=0, le=10)
    threads: int = Field(1, ge=1, le=1024)
    memory_mb: PositiveInt | None = None
    licences: PositiveInt = 1
    seats: PositiveInt | None = None
    folder: Path

    @model_validator(mode="before")
    @classmethod
    def _beside_the_study(cls, data: Any, info: ValidationInfo) -> Any:
        return {"folder": Path((info.context or {}).get("folder", "")).resolve(), **data}

    @model_validator(mode="after")
    def _has_seats_enough(self) -> Self:
        if self.seats and self.licences > self.seats:
            raise KeyedError(("seats",), "one solve takes more licences than this. Raise it.")
        return self

    def input_names(self) -> set[str]:
        return set(self.inputs)

    def output_names(self) -> list[str]:
        return list(dict.fromkeys(self.outputs))

    def source_files(self) -> list[Path]:
        return list(self.files)

    def typical_seconds(self) -> float | None:
        return self.seconds

    def effort(self) -> dict[str, Any]:
        return {"retries": self.retries}

    def resources(self) -> dict[str, int]:
        memory = {"mem_mb": self.memory_mb} if self.memory_mb else {}
        seats = {"licences": self.licences, "seats": self.seats} if self.seats else {}
        return {"threads": self.threads, **memory, **seats}

    def local_name(self, path: Path) -> str:
        return (
            path.relative_to(self.folder).as_posix()
            if path.is_relative_to(self.folder)
            else path.name
        )

    def file_digests(self) -> dict[str, str]:
        return {self.local_name(path): file_digest(path) for path in self.source_files()}

    def checked(self, result: object) -> dict[str, float]:
        """Return every number of a solver's `result`, which must hold the outputs."""
        if not isinstance(result, Mapping):
            raise SolveError(f"the solver gave {result!r:.60}, not names with numbers")
        numbers = {
            str(name): float(value)
            for name, value in result.items()
            if isinstance(value, Real) and abs(float(value)) < math.inf
        }
        for name in self.output_names():
            if name not in numbers:
                given = f"gave {result[name]!r:.60} for" if name in result else "did not give"
                raise SolveError(f"the solver {given} the output '{name}'")
        return numbers
