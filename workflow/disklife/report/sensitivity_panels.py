"""What the failure probability and the life depend on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from disklife.arrays import Array
from disklife.probability.space import Design
from disklife.report.contents import Contents, Panel
from disklife.report.style import COLOURS, new_figure, shortened
from disklife.results.summary import (
    DesignResults,
)

_SHOWN = 12


@dataclass(frozen=True)
class _Chart:
    """`values` has a row for each of `variables` and a column for each of `series`."""

    label: str
    series: tuple[str, str]
    variables: list[str]
    values: Array
    errors: Array | None = None


def panels(contents: Contents) -> Iterator[Panel]:
    places = contents.summary.designs | contents.summary.tolerance_design
    for place, found in places.items():
        sensitivities = found.sensitivities
        alike = [p for p in places if places[p].sensitivities == sensitivities]
        design = contents.design(place if place in contents.summary.designs else "start")
        if sensitivities and place == alike[0] and (charts := [*_charts(contents, found, design)]):
            where = f": {', '.join(alike)}" if len(places) > 1 else ""
            yield _panel(f"Sensitivities{where}", charts)


def _charts(contents: Contents, found: DesignResults, design: Design) -> Iterator[_Chart]:
    assert found.sensitivities is not None
    if (slopes := found.sensitivities.pf) and found.reliability and (pf := found.reliability.pf):
        variables = contents.compiled.space.variables
        scales = np.array([[float(variables[name].at(design).std) / pf] for name in slopes])
        yield _Chart(
            "change of ln Pf for a change of one std (–)",
            ("of the mean", "of the std"),
            list(slopes),
            scales * np.array([(s.mean, s.std) for s in slopes.values()], float),
            1.96 * scales * np.array([(s.mean_error, s.std_error) for s in slopes.values()], float),
        )
    if indices := found.sensitivities.log_life:
        yield _Chart(
            "share of the variance of log life (–)",
            ("alone", "with interactions"),
            list(indices),
            np.array([(index.first, index.total) for index in indices.values()]),
        )


def _panel(title: str, charts: list[_Chart]) -> Panel:
    figure, all_axes = new_figure(len(charts))
    for axes, chart in zip(all_axes, charts, strict=True):
        _draw(axes, chart)
    rows = [
        (
            f"{c.label}, {name}",
            variable,
            c.values[i, j],
            np.nan if c.errors is None else c.errors[i, j],
        )
        for c in charts
        for j, name in enumerate(c.series)
        for i, variable in enumerate(c.variables)
    ]
    header = ("measure", "variable", "value", "sampling error")
    caption = "The variables that matter most, found without further solves."
    if charts[0].errors is not None:
        caption += " Whiskers give the sampling error at 95%."
    return Panel(title, caption, figure, pd.DataFrame(rows, columns=list(header)))


def _draw(axes: Axes, chart: _Chart) -> None:
    shown = np.argsort(-np.abs(chart.values).max(axis=1), kind="stable")[:_SHOWN]
    for index, (name, hatch) in enumerate(zip(chart.series, ("", "////"), strict=True)):
        axes.barh(
            np.arange(len(shown)) + 0.4 * index - 0.2,
            chart.values[shown, index],
            0.4,
            xerr=None if chart.errors is None else chart.errors[shown, index],
            error_kw={"linewidth": 0.7},
            color=COLOURS[index],
            hatch=hatch,
            edgecolor="white",
            label=name,
        )
    axes.set_yticks(range(len(shown)), [shortened(chart.variables[row], 24) for row in shown])
    axes.set(xlabel=chart.label, ylim=(len(shown) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
