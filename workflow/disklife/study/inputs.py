"""A study's constants, random variables and design variables."""

from dataclasses import dataclass
from functools import cached_property

from disklife.probability.distributions import Variable
from disklife.probability.space import Design, DesignVariable, Space
from disklife.study.models.model import Point
from disklife.study.schema import Study
from disklife.study.variables import VariableSection


@dataclass(frozen=True)
class Inputs:
    """`kept_centre` is the centre of the study that this one was narrowed from."""

    constants: dict[str, float]
    variables: dict[str, Variable]
    design: dict[str, DesignVariable]
    kept_centre: Point | None = None

    @classmethod
    def of(cls, study: Study, kept_centre: Point | None = None) -> "Inputs":
        variables = {
            name: section.build(study.constants)
            for name, section in study.variables.items()
            if isinstance(section, VariableSection)
        }
        design = {name: section.build() for name, section in study.design.items()}
        return cls(study.constants, variables, design, kept_centre)

    def nominal(self, design: Design | None = None) -> dict[str, float]:
        """Return the constants, `design` or else the start, and every variable at its mean."""
        means = Space(self.variables, self.design).nominal(self.start if design is None else design)
        return self.constants | {name: float(value[0]) for name, value in means.items()}

    @cached_property
    def start(self) -> Design:
        return Space({}, self.design).start

    @cached_property
    def centre(self) -> Point:
        """The nominal point in the middle of the design box, for which a mesh is made."""
        middle = {name: (d.lower + d.upper) / 2 for name, d in self.design.items()}
        return self.kept_centre or self.nominal(middle)
