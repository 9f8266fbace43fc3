"""A fitted curve as the text of a material file."""

import io
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML

from disklife import __version__
from disklife.errors import InputError
from disklife.fitting.curve_fit import CurveFit
from disklife.study.material import MaterialSection, read_material

# Tests are kept for plots up to this many. Gao and Bai's bound needs them, up to a file's limit.
MOST_TESTS = {"likelihood": 500, "gao-bai": 5000}


def material_text(
    fit: CurveFit,
    name: str,
    source: str,
    modulus: float | None = None,
    base: str | None = None,
    notes: Sequence[str] = (),
) -> str:
    """Return the file. `base` lends every property but the curve, each marked as assumed."""
    content: dict[str, Any] = {"format": 1, "name": name}
    if base:
        for key, section in read_material(base, Path()).properties.items():
            entry = section.model_dump(exclude_defaults=True, warnings=False)
            content[key] = entry | {"source": f"{base}: {section.source}", "assumed": True}
    if modulus and "youngs_modulus" not in content:
        content["youngs_modulus"] = {"value": modulus, "source": f"given with {source}"}
    content["strain_life"] = [_curve(fit, source, [*notes, *fit.warnings])]
    content = _plain(content)
    MaterialSection.model_validate(content)
    yaml, buffer = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.width, yaml.allow_unicode = None, 96, True
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(content, buffer)
    return buffer.getvalue()


def _curve(fit: CurveFit, source: str, notes: list[str]) -> dict[str, Any]:
    curve, count = fit.curve, fit.tests.strain.size
    keeps_tests = count <= MOST_TESTS[str(curve.method)]
    if not (keeps_tests or curve.uncertainty):
        raise InputError(f"a file cannot hold {count} tests for gao-bai. Use the default method.")
    tests = asdict(fit.tests) | ({} if fit.tests.runout.any() else {"runout": None})
    return {
        "temperature": curve.temperature,
        "elastic": asdict(curve.elastic),
        "plastic": asdict(curve.plastic),
        "tested_strain": curve.tested_strain,
        "tested_life": curve.tested_life,
        "source": f"{count} tests in {source}, fitted by disklife {__version__}",
        "note": " ".join(note[0].upper() + note[1:] for note in notes) or None,
        "method": curve.method,
        "uncertainty": asdict(curve.uncertainty) if curve.uncertainty else None,
        "tests": tests if keeps_tests else None,
    }


def _plain(value: Any) -> Any:
    """Return built-in types, with no empty entries and numbers to 7 digits."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.7g}")
    return str(value) if isinstance(value, str) else value
