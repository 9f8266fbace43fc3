"""The summary: the findings with the fitted life distributions, warnings and assumptions."""

import json
from typing import Any

import numpy as np

from disklife.fitting.life_fit import LifeFits, fit_lives
from disklife.probability.sampling import stream
from disklife.study.analysis import Analysis
from disklife.study.curve import Sourced
from disklife.study.life_model import ENDLESS

FORMAT = 1
_FEWEST_TO_FIT = 10


def summarise(
    analysis: Analysis, findings: dict[str, Any], study_warnings: list[str]
) -> tuple[dict[str, Any], dict[str, LifeFits]]:
    """Return the content of summary.json, and the fits at the start and the optimum."""
    summary = {"format": FORMAT, **findings["summary"]}
    warnings = [*findings["warnings"], *study_warnings]
    fits = {}
    for place, lives in findings["lives"].items():
        if fitted := _fit(np.array(lives), analysis.study.seed):
            fits[place] = fitted
            doubts = _add_fits(
                (summary if place == "start" else summary["optimum"])["life"], fitted
            )
            if doubts and summary["evaluations"]["failed"]:
                # A fit knows nothing of the failed solves, which may be the shortest lives.
                (summary if place == "start" else summary["optimum"])["life"]["b0_1_lower"] = None
            warnings += [
                f"At the {place}: {doubt}" if analysis.optimisation else doubt for doubt in doubts
            ]
    for results in (summary, summary.get("optimum", {})):
        if "life" in results and analysis.life:
            _add_units(results["life"], analysis.life.units)
    summary |= {"warnings": warnings, "assumptions": _assumptions(analysis)}
    if published := analysis.study.report.published:
        summary["published"] = [
            {"label": p.label, "published": p.value, "ours": _look_up(summary, p.key, p.scale)}
            for p in published
        ]
    # JSON has no NaN or infinity.
    return json.loads(json.dumps(summary), parse_constant=lambda _: None), fits


def _fit(lives: np.ndarray, seed: int) -> LifeFits | None:
    damaged = lives[lives < ENDLESS]
    if (
        len(damaged) < _FEWEST_TO_FIT
        or np.ptp(damaged) <= 1e-9 * damaged.max()
        or damaged.min() <= 0
    ):
        return None
    seed = int(stream(seed, "fits").integers(2**32))
    return fit_lives(np.where(lives < ENDLESS, lives, np.inf), seed=seed)


def _add_fits(life: dict[str, Any], fits: LifeFits) -> list[str]:
    """Add the fits to `life`; where the sample is too small to show B0.1, a fit must stand in."""
    life["fits"] = fits.as_dict()
    if "b0_1" in life:
        return []
    life["b0_1"], life["b0_1_lower"] = (
        (fits.b0_1.life, fits.b0_1.lower) if fits.b0_1 else (None, None)
    )
    source = (
        f"is extrapolated by the {fits.b0_1.basis} fit"
        if fits.b0_1
        else "is not given: no fit holds"
    )
    return [f"{len(fits.lives)} samples are too few to show the B0.1 life, which {source}."]


def _add_units(life: dict[str, Any], units: dict[str, float]) -> None:
    """Repeat the statistics in missions and in hours, where the study defines them."""
    cycles = {
        key: life[key] for key in ("mean", "median", "std", "b0_1", "b0_1_lower") if key in life
    }
    for name, factor in units.items():
        if name != "life":
            life[name.removeprefix("life_")] = {k: v and v * factor for k, v in cycles.items()}


def _assumptions(analysis: Analysis) -> list[str]:
    entries: dict[str, Sourced] = {}
    for material in (analysis.model.life_material(), analysis.life and analysis.life.material):
        if material:
            entries |= material.properties
            entries |= {f"strain_life[{i}]": curve for i, curve in enumerate(material.strain_life)}
    by_source: dict[str, list[str]] = {}
    for name, entry in entries.items():
        if entry.assumed:
            by_source.setdefault(entry.source or "no source", []).append(name)
    assumed = [
        f"Assumed, not measured: {', '.join(names)} ({source})."
        for source, names in by_source.items()
    ]
    return assumed + [f"{name}: {entry.note}" for name, entry in entries.items() if entry.note]


def _look_up(summary: dict[str, Any], key: str, scale: float) -> float | None:
    value: Any = summary
    for part in key.split("."):
        if isinstance(value, list) and part.isdigit():
            value = dict(enumerate(value)).get(int(part))
        else:
            value = value.get(part) if isinstance(value, dict) else None
    return value * scale if isinstance(value, int | float) else None
