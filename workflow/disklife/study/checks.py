"""The checks that span sections. They all run before anything is solved or written."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from disklife.errors import InputError, suggest
from disklife.probability.sampling import unit_design
from disklife.probability.space import Space
from disklife.study.analysis import Analysis
from disklife.study.conditions import condition
from disklife.study.design_checks import check_intervals, check_screening, check_tolerance_design
from disklife.study.expression import expression
from disklife.study.life_checks import check_life
from disklife.study.life_model import SCATTER
from disklife.study.sections import KeyedError, KeyPath, formulas


@contextmanager
def at(*path: str | int) -> Iterator[None]:
    """Place any error of the block at, or under, `path`."""
    try:
        yield
    except InputError as error:
        inner = error.path if isinstance(error, KeyedError) else ()
        raise KeyedError((*path, *inner), str(error)) from None


def check(analysis: Analysis) -> list[str]:
    """Raise KeyedError for the first fault; return the warnings."""
    _check_variables(analysis)
    _check_names(analysis)
    with at("model"):
        warnings = analysis.model.check(analysis.nominal(analysis.start))
    if analysis.life:
        with at("life"):
            check_life(analysis, analysis.life)
    for check_section in (check_intervals, check_screening, check_tolerance_design):
        check_section(analysis)
    _check_method(analysis)
    _check_safe_life(analysis)
    unused = [name for name in analysis.variables if name not in analysis.space.variables]
    if unused:
        warnings.append(f"Nothing reads these variables: {', '.join(unused)}.")
    return warnings + _box_warnings(analysis)


def _require_known(path: KeyPath, names: set[str] | frozenset[str], known: set[str]) -> None:
    for name in sorted(names - known):
        raise KeyedError(path, f"unknown name '{name}'. {suggest(name, known)}")


def _box(analysis: Analysis, count: int) -> dict[str, np.ndarray]:
    """Return some corners of the design box, two opposite ones among them."""
    corners = unit_design("lhs", count, list(analysis.design), 0).round()
    corners[:2] = [[0], [1]]
    return Space({}, analysis.design).design_at(corners)


def _check_variables(analysis: Analysis) -> None:
    study = analysis.study
    for name in study.variables.keys() & study.design.keys():
        raise KeyedError(("variables", name), f"'{name}' is a design variable too. Rename one.")
    for path, formula in formulas(study.variables, ("variables",)):
        for name in sorted(expression(formula).names & analysis.variables.keys()):
            raise KeyedError(path, f"'{name}' is random. Use design variables and constants here.")
        _require_known(path, expression(formula).names, {*study.design, *study.constants})
    for name, variable in analysis.variables.items():
        spread = "std" if variable.cov is None else "cov"
        for design in (analysis.start, _box(analysis, 64) if study.optimize else analysis.start):
            try:
                marginal = variable.at(design)
                marginal.from_normal(0.0)
            except InputError as error:
                path = ("variables", name, spread if str(error).startswith("std") else "")
                where = "" if design is analysis.start else "within the design bounds, "
                raise KeyedError(path, f"{where}{error}") from None
            if np.any(marginal.masses()[1] < 1e-12):
                raise KeyedError(
                    ("variables", name), "lower and upper cut off all of it. Widen them."
                )
    with at("correlation"):
        Space(analysis.variables, correlation=study.correlation)


def _check_names(analysis: Analysis) -> None:
    study, model = analysis.study, analysis.model
    inputs, outputs = {*study.variables, *study.design}, set(model.output_names())
    unknown = model.input_names() - inputs
    for path, formula in formulas(model, ("model",)):
        _require_known(path, expression(formula).names & unknown, inputs)
        for name in sorted(expression(formula).names & model.local_names & inputs):
            if "temperature" in path:
                raise KeyedError(path, f"'{name}' is a coordinate here. Rename the variable.")
    listed = unknown & set(getattr(model, "inputs", ()))
    _require_known(("model", "inputs" if listed else "templates"), listed or unknown, inputs)
    known = inputs | outputs
    given = [outputs]
    if life := analysis.life:
        with at("life"):
            given.append(set(life.quantities))
            reads = life.reads("life")
        for path, formula in formulas(study.life, ("life",)):
            _require_known(path, expression(formula).names, known)
        _require_known(("model", "material"), reads, known | {SCATTER})
        for name in sorted(outputs & given[1]):
            raise KeyedError(("life",), f"the model has an output '{name}' already. Rename that.")
    for name in sorted(inputs & set().union(*given)):
        section = "design" if name in study.design else "variables"
        raise KeyedError((section, name), f"'{name}' is the name of an output. Rename it.")
    for path, names in analysis.questions():
        if "life" in names and not analysis.has_life and "life" not in inputs:
            raise KeyedError(path, "unknown name 'life'. Add a life section, which defines it.")
        _require_known(path, names, known.union(*given))


def _check_method(analysis: Analysis) -> None:
    study, method, path = analysis.study, analysis.method, ("reliability", "method")
    failure, rows = study.reliability.failure, analysis.model.fixed_samples()
    if study.optimize and not study.design:
        raise KeyedError(("optimize",), "there is nothing to choose. Add a design section.")
    if rows and (study.optimize or method in ("active", "form", "interval")):
        raise KeyedError(path, "a table cannot solve new points. Use monte_carlo, and no optimize.")
    if rows and study.sampling.size not in (None, rows):
        raise KeyedError(("sampling", "size"), f"the table has {rows} samples. Remove the size.")
    if study.optimize and method not in ("active", "interval"):
        raise KeyedError(path, "optimize works on surrogates. Use method: active.")
    if method in ("form", "lognormal") and not failure:
        raise KeyedError(path, f"{method} needs a failure condition. Add 'failure'.")
    if method == "lognormal" and failure:
        first, *others = condition(failure).comparisons()
        if others or not isinstance(getattr(first.high, "value", None), int | float):
            raise KeyedError(path, "lognormal needs a failure such as life <= 1000. Rewrite it.")
    if method == "active" and not (study.optimize or failure or analysis.averaged is not None):
        raise KeyedError(
            path, "there is nothing to learn. Add 'failure', 'mean' or a life section."
        )
    if study.learning.target != "response" and not analysis.has_life:
        raise KeyedError(("learning", "target"), "the study has no life. Use target: response.")
    if not analysis.space.dimension and not rows:
        for question, _ in analysis.questions():
            if question[-1] == "failure":
                raise KeyedError(question, "nothing here is random. Add variables with scatter.")
    size, budget = study.sampling.size, study.learning.max_evaluations
    if method == "active" and size is not None and not 3 <= size <= budget:
        raise KeyedError(
            ("sampling", "size"),
            f"the first design takes from 3 points to learning.max_evaluations ({budget}). "
            "Change one, or solve every sample with reliability.method: monte_carlo.",
        )


def _check_safe_life(analysis: Analysis) -> None:
    if not analysis.study.safe_life:
        return
    if not analysis.has_life or analysis.method == "form":
        raise KeyedError(("safe_life",), "this needs a life section, and a method other than form.")
    if not analysis.space.dimension and not analysis.model.fixed_samples():
        raise KeyedError(
            ("safe_life",),
            "the study has no scatter, so it has no B-life. "
            "Add random variables, or use a curve with scatter.",
        )


def _box_warnings(analysis: Analysis) -> list[str]:
    if not analysis.study.optimize:
        return []
    box = _box(analysis, 32)
    for row in range(32):
        design = {name: float(values[row]) for name, values in box.items()}
        try:
            analysis.model.check(analysis.nominal(design))
        except InputError as error:
            where = ", ".join(f"{name} = {value:g}" for name, value in design.items())
            return [f"Part of the design box cannot be solved. At {where}: {error}"]
    return []
