"""Margins under interval uncertainty, the two optima side by side, and the response surfaces."""

from collections.abc import Iterator

import numpy as np

from disklife.report.contents import Contents, Panel, long_form
from disklife.report.style import COLOURS, MARKERS, new_figure, shortened
from disklife.report.verdict import number
from disklife.results.summary import (
    ChosenDesign,
    IntervalMargin,
    Optimum,
)


def panels(contents: Contents) -> Iterator[Panel]:
    summary, optimum = contents.summary, contents.summary.optimum
    plain = optimum.deterministic if optimum else None
    places = {"start": summary, "deterministic optimum": plain, "reliable optimum": optimum}
    found = {label: at.intervals.margins for label, at in places.items() if at and at.intervals}
    if optimum and plain:
        yield _optima(plain, optimum)
    if any(found.values()):
        yield _margins(found)
    if surfaces := summary.surfaces:
        rows = [
            [
                name,
                f"{s.terms} of {s.possible_terms}",
                "none" if s.adjusted_r2 is None else f"{s.adjusted_r2:.4f}",
                number(s.leave_one_out_error),
            ]
            for name, s in surfaces.items()
        ]
        caption = "The leave-one-out error is a root mean square, in the response's own unit."
        yield Panel(
            "Response surfaces",
            caption,
            rows=[["", "terms", "adjusted R²", "leave-one-out error"], *rows],
        )


def _optima(plain: ChosenDesign, optimum: Optimum) -> Panel:
    both = (plain, optimum)
    rows = [
        ["", "deterministic", "reliable"],
        ["Objective", *(number(o.objective) for o in both)],
    ]
    rows += [[name, *(number(o.design[name]) for o in both)] for name in optimum.design]
    for pair in zip(*(o.intervals.margins for o in both if o.intervals), strict=True):
        rows.append([f"η({pair[0].failure})", *(number(margin.eta) for margin in pair)])
    caption = "The deterministic optimum meets the limits only with every variable at its middle."
    if plain.objective and optimum.objective is not None:
        change = optimum.objective / plain.objective - 1
        caption += f" Reliability changes the objective by {change:+.1%}."
    return Panel("Deterministic and reliable optimum", caption, rows=rows)


def _margins(found: dict[str, list[IntervalMargin]]) -> Panel:
    figure, (axes,) = new_figure(1)
    figure.set_figwidth(8)
    names = list(dict.fromkeys(m.failure for margins in found.values() for m in margins))
    data = {}
    for index, (label, margins) in enumerate(found.items()):
        shown = [m for m in margins if m.eta is not None]
        etas = np.array([m.eta for m in shown])
        heights = [names.index(m.failure) + 0.22 * (index - (len(found) - 1) / 2) for m in shown]
        axes.plot(etas, heights, MARKERS[index], color=COLOURS[index], label=label)
        data[label] = [margin.model_dump(exclude={"worst_case"}) for margin in margins]
    axes.axvline(1, color="black", linestyle=":", label="safe throughout from here")
    axes.set_yticks(range(len(names)), [shortened(name, 34) for name in names])
    axes.set(xlabel="non-probabilistic index η (–)", ylim=(len(names) - 0.5, -0.5))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    caption = (
        "η = (Mmax + Mmin)/(Mmax − Mmin), from real solves at each margin's worst and best case."
    )
    return Panel("Margins over the intervals", caption, figure, long_form(data, "design"))
