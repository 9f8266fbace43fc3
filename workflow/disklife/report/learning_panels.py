"""How the estimates settled, and how the surrogates compare with solves that they had not seen."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from disklife.reliability.state import Snapshot
from disklife.report.contents import Contents, Panel, long_form
from disklife.report.style import COLOURS, new_figure, shortened
from disklife.study.task import averaged

_PHASES = {"learn": ("start design", "o"), "optimise": ("SQP iterate", "s")}
_MOST = 6


def panels(contents: Contents) -> Iterator[Panel]:
    if contents.state.history:
        yield from _convergence(contents)
    if contents.state.forecasts:
        yield from _forecasts(contents)


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = 1 if count == 1 else 2
    figure, axes = new_figure(columns, -(-count // columns))
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def _convergence(contents: Contents) -> Iterator[Panel]:
    history, compiled = contents.state.history, contents.compiled
    mean_of = str(averaged(compiled.study, compiled.outputs))
    labels = {"pf": "failure probability (–)"} | {
        name: f"{name} of {shortened(mean_of, 20)} ({contents.unit(mean_of)})"
        for name in ("mean", "median")
    }
    names = [name for name in labels if name in history[-1].estimates] or list(
        history[-1].estimates
    )[:_MOST]
    if not names:
        return
    figure, all_axes = _grid(len(names))
    data = {}
    for axes, name in zip(all_axes, names, strict=True):
        for colour, (phase, (label, marker)) in zip(COLOURS, _PHASES.items(), strict=False):
            if columns := _series([s for s in history if s.phase == phase], name):
                data[f"{labels.get(name, name)}, {label}"] = columns
                solves, value, low, high = columns.values()
                axes.plot(solves, value, marker=marker, markersize=3, color=colour, label=label)
                axes.vlines(solves, low, high, color=colour, alpha=0.35, linewidth=3)
        values = [s.estimates[name] for s in history if name in s.estimates]
        if name == "pf" or name.startswith("P("):
            seen = [v for e in values for v in (e.value, e.interval[1]) if v > 0]
            limits = (max(min(seen), values[-1].interval[1] / 1e4) / 2, min(max(seen) * 2, 1.5))
            axes.set(yscale="log", ylim=limits)
        axes.set(
            xlabel="solves (count)",
            ylabel=labels.get(
                name,
                f"{shortened(name, 30)} ({'–' if name.startswith('P(') else contents.unit(name)})",
            ),
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend()
    yield Panel(
        "Convergence",
        "Each round's estimate with its 95% interval.",
        figure,
        long_form(data, "estimate"),
    )


def _series(snapshots: list[Snapshot], name: str) -> dict[str, list[float]]:
    rows = [
        (s.evaluations, e.value, *e.interval) for s in snapshots if (e := s.estimates.get(name))
    ]
    return dict(
        zip(("solves", "value", "low", "high"), map(list, zip(*rows, strict=True)), strict=False)
    )


def _forecasts(contents: Contents) -> Iterator[Panel]:
    solves, forecasts = (
        contents.compiled.outputs.observed(contents.solves),
        contents.state.forecasts,
    )
    varying = [n for n in forecasts[0].responses if np.nanmax(solves[n]) > np.nanmin(solves[n])]
    names = sorted(varying, key=lambda name: -np.nanstd(solves[name]))[:_MOST]
    if not names:
        return
    figure, all_axes = _grid(len(names))
    rows, checks = [f.row for f in forecasts], np.array([f.purpose == "verify" for f in forecasts])
    data = {}
    for axes, name in zip(all_axes, names, strict=True):
        solved, predicted = solves[name][rows], np.array([f.responses[name][1] for f in forecasts])
        data[name] = {"solved": solved, "predicted": predicted, "verification": checks}
        axes.plot(
            solved[~checks],
            predicted[~checks],
            "o",
            fillstyle="none",
            markersize=4,
            label="while learning",
        )
        if checks.any():
            axes.plot(
                solved[checks],
                predicted[checks],
                "x",
                markersize=7,
                markeredgewidth=1.5,
                label="verification",
            )
        axes.axline((float(np.nanmean(solved)),) * 2, slope=1, color="grey", linewidth=0.7)
        unit = f" ({contents.unit(name)})"
        axes.set(xlabel=f"{shortened(name, 30)}, solved{unit}", ylabel=f"predicted{unit}")
        axes.legend()
    caption = "Each prediction was made before its solve."
    yield Panel("Surrogate against fresh solves", caption, figure, long_form(data, "response"))
