"""What a study with interval variables means to the library."""

import ast
from dataclasses import replace

from disklife.design.interval_model import IntervalProblem
from disklife.reliability.problem import Output
from disklife.study.compiled import CompiledStudy
from disklife.study.conditions import condition
from disklife.study.schema import LimitSection
from disklife.study.task import learning_task


def interval_problem(compiled: CompiledStudy) -> IntervalProblem:
    study, margins, required = compiled.study, dict[str, Output](), dict[str, float]()

    def add(failure: str) -> list[str]:
        names = []
        for comparison in condition(failure).comparisons():
            low, high = ast.unparse(comparison.low), ast.unparse(comparison.high)
            names.append(
                f"{low} <= {high}"
                if isinstance(comparison.high, ast.Constant)
                else f"{high} >= {low}"
            )
            margins[names[-1]] = compiled.outputs.margin(low, high, strict=False)
        return names

    assessed = tuple(add(study.reliability.failure)) if study.reliability.failure else ()
    for item in study.optimize.subject_to if study.optimize else ():
        if isinstance(item, LimitSection) and item.min_eta is not None:
            required |= {
                name: max(item.min_eta, required.get(name, 0)) for name in add(item.failure)
            }
    outputs = list(margins.values())
    task = learning_task(compiled)
    if optimisation := task.optimisation:
        outputs += [statistic.output for statistic in optimisation.statistics.values()]
    responses = tuple(dict.fromkeys(name for output in outputs for name in output.responses))
    problem = replace(task.problem, responses=responses, failure=None, average=None)
    return IntervalProblem(problem, task.learning, margins, assessed, required, optimisation)


def run_count(compiled: CompiledStudy) -> int:
    """Return the size of the first design: by default room for every square, and some more."""
    inputs = len(learning_task(compiled).problem.inputs)
    usual = 3 * inputs + 4 if compiled.study.learning.surrogate == "quadratic" else 2 * inputs + 4
    return compiled.study.sampling.size or usual
