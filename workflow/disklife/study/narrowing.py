"""The study that the later stages see: screened-out dimensions fixed, and tolerances made free."""

from typing import Any

from disklife.reliability.state import Screening
from disklife.study.compiled import CompiledStudy
from disklife.study.sections import Formula
from disklife.study.variables import DesignSection


def mean_name(dimension: str) -> str:
    return f"{dimension}_mean"


def narrowed(full: CompiledStudy, screening: Screening | None) -> CompiledStudy:
    """Return the study that follows from the result of `screening`, if there was one."""
    study, nominal = full.study, full.inputs.nominal()
    if not (study.screening or study.tolerance_design):
        return full
    design, variables, changes = (
        dict(study.design),
        dict[str, Any](study.variables),
        dict[str, Any](),
    )
    for name in screening.fixed if screening else ():
        design.pop(name, None)
        variables[name] = nominal[name]
    if section := study.tolerance_design:
        dimensions = tuple(section.dimensions or (screening.kept if screening else ()))
        for name in dimensions:
            lower, upper = sorted(nominal[name] * (1 + side * section.range) for side in (-1, 1))
            design[mean_name(name)] = DesignSection(lower=lower, upper=upper, start=nominal[name])
            variables[name] = variables[name].model_copy(update={"mean": Formula(mean_name(name))})
        changes["tolerance_design"] = section.model_copy(update={"dimensions": dimensions})
    changes |= {"design": design, "variables": variables, "screening": None}
    # The same mesh as before, so that the same solves serve.
    return CompiledStudy(study.model_copy(update=changes), full.inputs.centre)
