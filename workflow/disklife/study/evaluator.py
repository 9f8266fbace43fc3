"""All that solving a sample needs to know of a study."""

from collections.abc import Sequence
from dataclasses import dataclass

from disklife.study.inputs import Inputs
from disklife.study.models.model import Model


@dataclass(frozen=True)
class Evaluator:
    """A sample is of no use without the `needed` outputs."""

    model: Model
    inputs: Inputs
    needed: Sequence[str]
