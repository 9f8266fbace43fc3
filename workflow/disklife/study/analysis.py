"""What a study means to the library: its space, its outputs, and the task for the learner."""

import ast
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from disklife.arrays import Array, Columns
from disklife.design.problem import Criterion, Optimisation, ProbabilityLimit, TradeOff
from disklife.design.steps import Task
from disklife.probability.distributions import Variable
from disklife.probability.space import Design, Space
from disklife.reliability.problem import Failure, Learning, Output, Problem, Table
from disklife.reliability.statistic import Statistic
from disklife.study import conditions
from disklife.study.conditions import Comparison, Condition, Measure, condition
from disklife.study.expression import Expression, expression
from disklife.study.life_model import ENDLESS, SCATTER, LifeModel
from disklife.study.models.model import CheapModel, Point
from disklife.study.schema import LimitSection, Study
from disklife.study.sections import KeyPath, formulas, names_in
from disklife.study.variables import VariableSection

B0_1 = 1e-3


class Analysis:
    def __init__(self, study: Study) -> None:
        self.study, self.constants = study, study.constants
        self.design = {name: section.build() for name, section in study.design.items()}
        self.variables = {
            name: section.build(self.constants)
            for name, section in study.variables.items()
            if isinstance(section, VariableSection)
        }
        asked = {name for _, names in self.questions() for name in names} | names_in(study.life)
        self.model = study.model.providing(asked - {*study.variables, *study.design})
        self._outputs: dict[str, Output] = {}
        self._failures: dict[str, Failure] = {}

    def questions(self) -> Iterator[tuple[KeyPath, set[str]]]:
        """Yield each thing that the study asks about, by its path, with the names that it reads."""
        reliability, optimize = self.study.reliability, self.study.optimize
        if reliability.failure:
            yield ("reliability", "failure"), condition(reliability.failure).names
        for path, formula in formulas(reliability, ("reliability",)):
            yield path, set(expression(formula).names)
        if screening := self.study.screening:
            yield ("screening", "output"), set(expression(screening.output).names)
        if optimize:
            for place, section in (
                (("optimize",), optimize),
                (("optimize", "pareto"), optimize.pareto),
            ):
                if section:
                    key = "minimize" if section.minimize else "maximize"
                    yield (*place, key), conditions.objective(section.objective).names
            for index, item in enumerate(optimize.subject_to):
                path = ("optimize", "subject_to", index)
                if isinstance(item, LimitSection):
                    yield (*path, "failure"), condition(item.failure).names
                else:
                    yield path, conditions.constraint_names(item)

    def nominal(self, design: Design) -> dict[str, float]:
        """Return the constants, `design`, and every variable at its mean."""
        means = Space(self.variables, self.design).nominal(design)
        return self.constants | {name: float(value[0]) for name, value in means.items()}

    @cached_property
    def start(self) -> Design:
        return Space({}, self.design).start

    @cached_property
    def centre(self) -> Point:
        return self.nominal({name: (d.lower + d.upper) / 2 for name, d in self.design.items()})

    @cached_property
    def life(self) -> LifeModel | None:
        if not self.study.life:
            return None
        return LifeModel(
            self.study.life, self.model, self.model.speed_in_rpm(self.nominal(self.start))
        )

    @property
    def has_life(self) -> bool:
        return bool(self.life) or "life" in self.model.output_names()

    @cached_property
    def space(self) -> Space:
        """The variables that something reads, the solver's first, so that no other moves them."""
        asked = {name for _, names in self.questions() for name in names}
        variables, solver = dict(self.variables), self.model.input_names()
        if self.life:
            asked |= self.life.reads("life")
            variables.setdefault(SCATTER, Variable("normal", 0.0, 1.0))
        used = sorted((n for n in variables if n in asked | solver), key=lambda n: n not in solver)
        pairs = [pair for pair in self.study.correlation if {*pair[:2]} <= {*used}]
        return Space({name: variables[name] for name in used}, self.design, pairs)

    @cached_property
    def method(self) -> str:
        study = self.study
        if study.reliability.method:
            return study.reliability.method
        if self.intervals:
            return "interval"
        if study.tolerance_design:
            return "monte_carlo"
        wanted = study.reliability.failure or study.reliability.mean is not None
        expensive_life = self.has_life and not isinstance(self.model, CheapModel)
        random_solves = self.model.input_names() & set(self.variables)
        return (
            "active"
            if study.optimize or (random_solves and (wanted or expensive_life))
            else "monte_carlo"
        )

    @property
    def intervals(self) -> list[str]:
        variables = self.study.variables.items()
        return [name for name, v in variables if getattr(v, "distribution", "") == "interval"]

    @property
    def procedure(self) -> str:
        """The module of `pipeline.procedures` that carries the study out."""
        if self.intervals:
            return "interval"
        if self.study.tolerance_design:
            return "tolerance"
        return self.method if self.method in ("active", "form") else "sampling"

    @property
    def learns_life(self) -> bool:
        return self.study.learning.target != "response" and self.method == "active"

    def output(self, source: str | float) -> Output:
        """Return the expression `source`, of variables, the model's outputs and lives."""
        if (key := ast.unparse(expression(source).tree)) not in self._outputs:
            self._outputs[key] = self._output(expression(source), self.learns_life)
        return self._outputs[key]

    def exact(self, source: str) -> Output:
        """Return the same from a solve's outputs, whatever the surrogates learn."""
        return self._output(expression(source), learnt=False)

    def observed(self, data: Table) -> Table:
        """Return `data` with the life added, where that is what the surrogate learns."""
        if not self.learns_life:
            return data
        life = np.array(self.exact("life")(data))
        for name in self.exact("life").responses:
            life[np.isnan(data[name])] = np.nan
        return data | {"life": life, "log_life": np.log10(np.maximum(life, 1e-300))}

    def _output(self, formula: Expression, learnt: bool) -> Output:
        life, target = self.life, self.study.learning.target
        quantities = life.quantities if life else {"life": ((), 1.0)} if learnt else {}
        lives = {name: quantities[name][1] for name in formula.names if name in quantities}
        direct = {name for name in lives if learnt and (not life or name in life.units)}
        reads = set(formula.names - direct)
        for name in set(lives) - direct:
            reads |= life.reads(name) if life else set()

        def function(columns: Columns) -> Array:
            columns = {**self.constants, **columns}
            for name, factor in lives.items():
                if name not in direct and life:
                    columns[name] = life.value(name, columns)
                elif target == "life":
                    columns[name] = columns["life"] * factor
                else:
                    columns[name] = np.minimum(
                        10 ** np.minimum(columns[target], 40) * factor, ENDLESS
                    )
            return formula(columns)

        responses = [name for name in self.model.output_names() if name in reads]
        return Output(function, (*responses, *([target] if direct else [])))

    def failure(self, text: str) -> Failure:
        key = "".join(text.split())
        if key not in self._failures:
            self._failures[key] = self._system(condition(text))
        return self._failures[key]

    def _system(self, stated: Condition) -> Failure:
        parts = (
            self._system(p) if isinstance(p, Condition) else self._mode(p) for p in stated.parts
        )
        return Failure(tuple(parts), parallel=stated.every)

    def _mode(self, comparison: Comparison) -> Failure | Output:
        low, high = ast.unparse(comparison.low), ast.unparse(comparison.high)
        quantities = self.life.quantities if self.life and not self.learns_life else {}
        if low in quantities and len(sites := quantities[low][0]) > 1:
            # Each site is a mode of its own, so that a doubtful one cannot hide behind another.
            limit = f"({high}) / {quantities[low][1]!r}"
            return Failure(tuple(self.margin(f"{s}_life", limit, comparison.strict) for s in sites))
        return self.margin(low, high, comparison.strict)

    def margin(self, low: str, high: str, strict: bool) -> Output:
        left, right = self.output(low), self.output(high)
        lives = self.life.quantities if self.life else {"life"} if self.learns_life else ()
        # A life spans decades, and its error is nearly normal only on a logarithmic scale.
        logarithmic = (low in lives or high in lives) and self.study.learning.target != "life"
        scale = np.arcsinh if logarithmic else np.asarray

        def margin(columns: Columns) -> Array:
            return np.asarray(scale(left(columns)) - scale(right(columns)) + strict * 1e-300)

        return Output(margin, tuple(dict.fromkeys(left.responses + right.responses)))

    def criterion(self, measure: Measure) -> Criterion:
        """Return `measure`, in which a bare output or variable stands for its nominal value."""
        statistics = {
            name: Statistic(self.output(argument), kind, level)
            for name, (kind, argument, level) in measure.statistics.items()
        }
        bare = measure.expression.names - {*statistics, *self.design, *self.constants}
        statistics |= {name: Statistic(self.output(name), "nominal") for name in sorted(bare)}
        return Criterion(
            lambda values: measure.expression({**self.constants, **values}), statistics
        )

    @cached_property
    def optimisation(self) -> Optimisation | None:
        if not (section := self.study.optimize):
            return None
        constraints, limits = {}, {}
        for item in section.subject_to:
            if isinstance(item, LimitSection) and item.max_probability:
                name = f"P({item.failure}) <= {item.max_probability:g}"
                limits[name] = ProbabilityLimit(self.failure(item.failure), item.max_probability)
            elif isinstance(item, str):
                for index, margin in enumerate(conditions.constraint_margins(item)):
                    constraints[f"{item} ({index + 1})" if index else item] = self.criterion(margin)
        return Optimisation(
            self.criterion(conditions.objective(section.objective)),
            section.maximize is not None,
            constraints,
            limits,
            section.tolerance,
            section.starts,
            section.verification,
        )

    @cached_property
    def averaged(self) -> str | float | None:
        """The expression whose mean is learnt."""
        mean = self.study.reliability.mean
        return mean if mean is not None else "life" if self.has_life else None

    @cached_property
    def needed_outputs(self) -> list[str]:
        """The outputs without which a sample is of no use; all, if the study asks about none."""
        read = {name for _, names in self.questions() for name in names}
        read |= self.life.reads("life") if self.life else {"life"}
        outputs = self.model.output_names()
        return [name for name in outputs if name in read] or outputs

    @property
    def _life_levels(self) -> tuple[float, ...]:
        """The shares of disks that fail before the lives that are reported."""
        survivals = self.study.safe_life.survival if self.study.safe_life else []
        return tuple(sorted({B0_1, *(round(1 - survival, 12) for survival in survivals)}))

    def task(self, threads: int = 1) -> Task:
        study, optimisation = self.study, self.optimisation
        failure = self.failure(study.reliability.failure) if study.reliability.failure else None
        average = None if self.averaged is None else self.output(self.averaged)
        life = self.output("life") if self.has_life else None
        users: list[Failure | Output | None] = [failure, average, life]
        if optimisation:
            users += [limit.failure for limit in optimisation.limits.values()]
            users += [statistic.output for statistic in optimisation.statistics.values()]
        trade_off = None
        if study.optimize and (pareto := study.optimize.pareto):
            second = self.criterion(conditions.objective(pareto.objective))
            trade_off = TradeOff(second, pareto.maximize is not None, pareto.points)
            users += [statistic.output for statistic in second.statistics.values()]
        responses = tuple(dict.fromkeys(name for user in users if user for name in user.responses))
        seen = self.model.input_names()
        if self.learns_life and self.life:
            seen = seen | self.life.reads("life")
        inputs = tuple(name for name in (*self.space.variables, *self.design) if name in seen)
        problem = Problem(
            self.space,
            inputs,
            responses,
            failure,
            average,
            may_warp=not self.learns_life,
            or_median=study.reliability.mean is None,
            life=life,
            life_levels=self._life_levels,
        )
        return Task(problem, self.learning(threads), optimisation, trade_off)

    def learning(self, threads: int = 1) -> Learning:
        settings = self.study.learning.model_dump(exclude={"target", "surrogate"})
        return Learning(seed=self.study.seed, threads=threads, **settings)
