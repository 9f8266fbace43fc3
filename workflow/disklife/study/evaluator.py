"""All that solving a sample needs to know of a study."""

from collections.abc import Sequence
from dataclasses import dataclass

from disklife.study.field_life import FieldLife
from disklife.study.inputs import Inputs
from disklife.study.models.model import Model


@dataclass(frozen=True)
class Evaluator:
    """A sample is of no use without the `needed` outputs. `field_lives` read each solve's field."""

    model: Model
    inputs: Inputs
    needed: Sequence[str]
    field_lives: Sequence[FieldLife] = ()

    @property
    def spot_columns(self) -> list[str]:
        return [name for life in self.field_lives for name in life.columns]
