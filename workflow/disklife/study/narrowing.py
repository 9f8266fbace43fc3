"""The study that the later stages see: screened-out dimensions fixed, and tolerances made free."""

from collections.abc import Mapping
from typing import Any

from disklife.study.analysis import Analysis
from disklife.study.sections import Formula
from disklife.study.variables import DesignSection


def mean_name(dimension: str) -> str:
    return f"{dimension}_mean"


def narrowed(whole: Analysis, screening: Mapping[str, Any]) -> Analysis:
    """Return the analysis that follows from the result of `screening`, which may be empty."""
    study, nominal = whole.study, whole.nominal(whole.start)
    if not (study.screening or study.tolerance_design):
        return whole
    design, variables, changes = (
        dict(study.design),
        dict[str, Any](study.variables),
        dict[str, Any](),
    )
    for name in screening.get("fixed", ()):
        design.pop(name, None)
        variables[name] = nominal[name]
    if section := study.tolerance_design:
        dimensions = tuple(section.dimensions or screening.get("kept", ()))
        for name in dimensions:
            lower, upper = sorted(nominal[name] * (1 + side * section.range) for side in (-1, 1))
            design[mean_name(name)] = DesignSection(lower=lower, upper=upper, start=nominal[name])
            variables[name] = variables[name].model_copy(update={"mean": Formula(mean_name(name))})
        changes["tolerance_design"] = section.model_copy(update={"dimensions": dimensions})
    changes |= {"design": design, "variables": variables, "screening": None}
    analysis = Analysis(study.model_copy(update=changes))
    # The same mesh as before, so that the same solves serve.
    analysis.centre = whole.centre
    return analysis
