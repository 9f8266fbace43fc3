"""A study, compiled into the parts that the layers below work with."""

from functools import cached_property

from disklife.probability.distributions import Variable
from disklife.probability.space import Space
from disklife.study.evaluator import Evaluator
from disklife.study.inputs import Inputs
from disklife.study.life_model import SCATTER, LifeModel
from disklife.study.models.model import Point
from disklife.study.outputs import Outputs
from disklife.study.questions import ProcedureName, asked_names, choose_procedure
from disklife.study.schema import Study
from disklife.study.sections import names_in


class CompiledStudy:
    """Only what directs a whole study takes this; all else takes the parts that it needs.

    Parts are made on first use, so that the checks can name a fault before it is met.
    """

    def __init__(self, study: Study, kept_centre: Point | None = None) -> None:
        self.study, self.inputs = study, Inputs.of(study, kept_centre)
        wanted = asked_names(study) | names_in(study.life)
        self.model = study.model.providing(wanted - {*study.variables, *study.design})

    @cached_property
    def procedure(self) -> ProcedureName:
        return choose_procedure(self.study, self.model)

    @cached_property
    def life(self) -> LifeModel | None:
        if not self.study.life:
            return None
        return LifeModel(
            self.study.life, self.model, self.model.speed_in_rpm(self.inputs.nominal())
        )

    @cached_property
    def space(self) -> Space:
        """The variables that something reads, the solver's first, so that no other moves them."""
        asked, solver = asked_names(self.study), self.model.input_names()
        variables = dict(self.inputs.variables)
        if self.life:
            asked |= self.life.reads("life")
            variables.setdefault(SCATTER, Variable("normal", 0.0, 1.0))
        used = sorted((n for n in variables if n in asked | solver), key=lambda n: n not in solver)
        pairs = [pair for pair in self.study.correlation if {*pair[:2]} <= {*used}]
        return Space({name: variables[name] for name in used}, self.inputs.design, pairs)

    @cached_property
    def outputs(self) -> Outputs:
        learnt = self.study.learning.target if self.procedure == "active" else "response"
        return Outputs(self.inputs, self.model.output_names(), self.life, learnt)

    @cached_property
    def evaluator(self) -> Evaluator:
        read = asked_names(self.study) | (self.life.reads("life") if self.life else {"life"})
        outputs = self.model.output_names()
        return Evaluator(self.model, self.inputs, [n for n in outputs if n in read] or outputs)
