"""`disklife fit-curve`: a P-ε-N curve from fatigue tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disklife.cli import table_options as options
from disklife.errors import InputError

if TYPE_CHECKING:
    from disklife.tables.specimens import FatigueTests

Outputs = dict[Path, str | bytes]


def fit_curve(
    table: options.TablePath,
    column: options.Roles = None,
    where: options.Where = None,
    unit: options.Units = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    modulus: Annotated[
        float | None, typer.Option(help="Young's modulus in MPa, to split strain by stress.")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="likelihood|gao-bai", help="The estimator and its bound.")
    ] = "likelihood",
    confidence: options.Confidence = 0.95,
    survival: Annotated[float, typer.Option(help="Survival probability of the bound.")] = 0.999,
    out: Annotated[Path | None, typer.Option(help="Write a material file (.yaml).")] = None,
    base: Annotated[
        str | None, typer.Option(help="The material whose other properties go into that file.")
    ] = None,
    plot: options.Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a strain-life curve with its scatter and a lower bound.

    The table holds lives with elastic and plastic strain, total strain and stress, or total
    strain alone. Stress alone gives a stress-life curve.

    Roles for --column: cycles, reversals, runout, event, count, temperature, material, modulus;
    and strain, elastic_strain, plastic_strain and stress, each with _amplitude or _range.

    Example: disklife fit-curve tests.csv --base GH4133 --out alloy.yaml --plot alloy.png
    """
    from disklife.fitting.curve_bound import check_levels
    from disklife.tables.specimens import fatigue_tests

    check_levels(confidence, survival)
    if out and out.suffix.lower() not in {".yaml", ".yml"}:
        raise InputError(f"{out}: not a material file's name. End it in .yaml.")
    if base and not out:
        raise InputError("--base only fills a material file. Add --out FILE.yaml.")
    source = options.open_table(table, sheet, decimal, where, unit)
    tests = fatigue_tests(source, options.pairs("--column", column), modulus)
    if tests.strain is not None:
        result, outputs = _strain_life(tests, table, method, confidence, survival, out, base, plot)
        lines = _strain_lines(result)
    elif out or method != "likelihood":
        raise InputError("--out and --method need strains. Add a strain_amplitude column.")
    else:
        result, outputs = _stress_life(tests, table, survival, plot)
        lines = _stress_lines(result)
    options.write_outputs(table, outputs)
    result["warnings"] = [*tests.notes, *result["warnings"]]
    options.show(result, lines, result["warnings"], as_json)


def _strain_life(
    tests: "FatigueTests",
    table: Path,
    method: str,
    confidence: float,
    survival: float,
    out: Path | None,
    base: str | None,
    plot: Path | None,
) -> tuple[dict[str, Any], Outputs]:
    from disklife.fitting.curve_fit import fit_strain_life
    from disklife.materials.curves import Specimens

    specimens = Specimens.of(tests.strain, tests.cycles, tests.runout, tests.elastic, tests.plastic)
    fit = fit_strain_life(specimens, method, tests.temperature, tests.plastic_is_derived)
    result = fit.as_dict(confidence, survival)
    if tests.modulus:
        result["sigma_f"] = result["sigma_f_over_e"] * tests.modulus
    outputs: Outputs = {}
    if out:
        from disklife.report.material_file import material_text

        name = tests.material or out.stem
        outputs[out] = material_text(fit, name, table.name, tests.modulus, base, tests.notes)
    if plot:
        from disklife.report.curve_plots import curve_figure
        from disklife.report.style import picture_format, render

        figure = curve_figure(fit.curve, confidence, survival, table.name, specimens)
        outputs[plot] = render(figure, picture_format(plot))
    return result, outputs


def _stress_life(
    tests: "FatigueTests", table: Path, survival: float, plot: Path | None
) -> tuple[dict[str, Any], Outputs]:
    from disklife.fitting.stress_life import fit_stress_life

    assert tests.stress is not None
    fit = fit_stress_life(tests.stress, tests.cycles, tests.runout)
    outputs: Outputs = {}
    if plot:
        from disklife.report.curve_plots import stress_life_figure
        from disklife.report.style import picture_format, render

        figure = stress_life_figure(fit, survival, tests.stress_label, table.name)
        outputs[plot] = render(figure, picture_format(plot))
    return fit.as_dict(survival) | {"stress": tests.stress_label}, outputs


def _strain_lines(result: dict[str, Any]) -> Iterator[str]:
    yield f"{result['tests']} tests, {result['runouts']} run-outs; method {result['method']}"
    yield "Median curve: εa = σf′/E·(2N)^b + εf′·(2N)^c"
    names = ("sigma_f_over_e", "sigma_f", "b", "epsilon_f", "c")
    yield from (f"    {name:<16}{result[name]:.5g}" for name in names if name in result)
    yield (
        f"Cycles; the bound is for {100 * result['survival']:g}% survival "
        f"with {100 * result['confidence']:g}% confidence"
    )
    yield f"{'strain amplitude':>20}{'median':>12}{'sd of lg N':>12}{'lower bound':>14}"
    for row in result["lives"]:
        yield "{strain_amplitude:20.4g}{median:12.5g}{sd_lg:12.3f}{lower:14.5g}".format(**row)


def _stress_lines(result: dict[str, Any]) -> Iterator[str]:
    yield f"{result['tests']} tests, {result['runouts']} run-outs; S is {result['stress']}"
    yield f"Weibull life in cycles, with x = ln(S/{result['reference_stress']:.6g})"
    yield "    ln scale = {:.6g} {:+.6g}·x {:+.6g}·x²".format(*result["ln_scale"])
    yield "    ln shape = {:.6g} {:+.6g}·x".format(*result["ln_shape"])
    yield f"    log-likelihood {result['log_likelihood']:.3f}"
    yield f"{'S':>12}{'median':>12}{100 * result['survival']:>11g}% survive"
    for row in result["lives"]:
        yield "{stress:12.5g}{median:12.5g}{quantile:20.5g}".format(**row)
