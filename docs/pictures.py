"""Draws the pictures of the docs from the examples: python docs/pictures.py results/turbine_bore"""

import base64
import re
import sys
from pathlib import Path

import numpy as np

from disklife.report.section_plot import section_figure
from disklife.report.style import COLOURS, new_figure, render
from disklife.structure.outline import half_section
from disklife.structure.sector.planform import shape_of
from disklife.study.load import load_study

DOCS = Path(__file__).resolve().parent
INK = {"color": COLOURS[0], "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}


def xy(point):
    return point.real, point.imag


def middle(edge):
    return complex(*edge.point(0.5))


def outline(axes, edges, colour="black"):
    for edge in edges:
        if edge.role not in ("centre", "joint", "midplane", "side"):
            x, y = edge.point(np.linspace(0, 1, 20))
            axes.plot(x, y, x, -y, color=colour, linewidth=1)


def span(axes, name, start, end, away, **text):
    """Dimension the distance from `start` to `end`, with its name moved `away` from the middle."""
    axes.annotate("", xy(start), xy(end), arrowprops={"arrowstyle": "<->", **INK})
    axes.text(
        *xy((start + end) / 2 + away), name, ha="center", va="center", color=COLOURS[0], **text
    )


def pointer(axes, name, at, away):
    arrow = {"arrowstyle": "->", **INK}
    axes.annotate(name, xy(at), xy(at + away), ha="center", color=COLOURS[0], arrowprops=arrow)


def rotor_of(example):
    compiled = load_study(DOCS.parent / "config/examples" / example / "study.yaml").compiled
    return compiled.model.rotor(compiled.inputs.centre, compiled.inputs.centre)


def fillets(profile):
    return [middle(edge) for edge in half_section(profile)[::-1] if edge.sweep]


def turbine(section, plan):
    rotor = rotor_of("turbine_system")
    profile, shape = rotor.disk.profile, shape_of(rotor)
    outline(section, half_section(profile))
    (bore, hub), (step, _), (inner, web, _), (outer, *_) = profile[:4]
    pointer(section, "X10 fillet_hub", fillets(profile)[0], -2 + 20j)
    pointer(section, "X11 fillet_rim", fillets(profile)[1], 6 + 14j)
    span(section, "X12 hub_height", bore + (hub + 2) * 1j, step + (hub + 2) * 1j, 2.5j)
    span(section, "X13 hub_step + 4", step - 8 + web * 1j, step - 8 + hub * 1j, -2, rotation=90)
    section.plot([step - 10, inner], [web, web], ":", color="grey", linewidth=0.7)
    span(section, "X14 web", (inner + outer) / 2 + 0j, (inner + outer) / 2 + web * 1j, -9 - 1j)
    section.set(title="turbine disk: section", ylim=(-hub - 2, hub + 8))
    outline(plan, shape.rim)
    outline(plan, shape.blade[:6], "grey")
    wall = [edge.reversed() for edge in shape.rim[1:-3]][::-1]
    neck, first, (flank, _, end), tooth, last = wall[0], wall[1], wall[2:5], wall[5], wall[10]
    span(plan, "X1 neck_width", middle(neck).conjugate(), middle(neck), -0.35, rotation=90)
    span(plan, "X2 neck_depth", neck.start + 0.5j, neck.end + 0.5j, 2.4 + 0.3j)
    span(plan, "", flank.start + 0.25 + 0.25j, end.end + 0.25 + 0.25j, 0)
    pointer(plan, "X3 flank_length", middle(wall[3]) + 0.3 + 0.3j, 4.4 + 1.4j)
    plan.plot([last.end.real, last.end.real + 2], [-last.end.imag] * 2, ":", color="grey")
    pointer(
        plan, "X4 flank_angle, to the radial line", last.end.conjugate() + 0.7 + 0.25j, -0.5 - 2.2j
    )
    pointer(plan, "X5 tooth_radius", middle(tooth), -0.2 + 2.4j)
    pointer(plan, "", middle(first).conjugate(), 1.6 - 1.2j)
    plan.text(*xy(middle(first).conjugate() + 1.7 - 1.5j), "X5", color=COLOURS[0])
    plan.plot([last.end.real, end.end.real], [end.end.imag] * 2, ":", color="grey")
    plan.plot([last.end.real + 1] * 2, [last.end.imag, end.end.imag], color=COLOURS[0])
    plan.plot([last.end.real, last.end.real + 1], [last.end.imag] * 2, ":", color="grey")
    pointer(plan, "X6 tooth_step", last.end + 1 + 0.15j, -0.3 + 1.7j)
    for name, edge, away in zip(
        ("X7 upper_radius", "X8 side_radius", "X9 bottom_radius"),
        wall[-4:-1],
        (-2.4 + 2.8j, -3 + 1.4j, -3.2 - 0.3j),
        strict=True,
    ):
        pointer(plan, name, middle(edge), away)
    plan.set(title="turbine disk: slot, seen along the axis", xlim=(72, 91.5))


def blisk(section, plan):
    rotor = rotor_of("bladed_disk")
    profile, shape, blade = rotor.disk.profile, shape_of(rotor), rotor.blade
    outline(section, half_section(profile))
    (bore, hub), (step, _), (inner, web, _), (outer, *_), _, (rim, half) = profile
    tip = rim + blade.height
    section.plot([rim, tip, tip, rim], [half, half, -half, -half], color="grey", linewidth=1)
    for row, (name, radius) in enumerate(
        (("bore_radius", bore), ("web_radius", inner), ("rim_radius", rim))
    ):
        level = -(62 + 22 * row) * 1j
        section.annotate(
            "", xy(radius + level), xy(60 + level), arrowprops={"arrowstyle": "->", **INK}
        )
        section.text(62, level.imag + 4, name, color=COLOURS[0])
        section.plot([radius] * 2, [level.imag, 0], ":", color="grey", linewidth=0.7)
    span(section, "hub_height", bore + (hub + 8) * 1j, step + (hub + 8) * 1j, 12j)
    span(section, "hub_half_width", bore - 10 + 0j, bore - 10 + hub * 1j, -46)
    span(section, "rim_width", rim + 25 - half * 1j, rim + 25 + half * 1j, 12, rotation=90)
    span(section, "blade_height", rim + (half + 8) * 1j, tip + (half + 8) * 1j, 12j)
    span(section, "rim_depth", outer + (half + 25) * 1j, rim + (half + 25) * 1j, 12j)
    pointer(section, "web_width", inner + 30 - web * 1j, -30j)
    pointer(section, "rim_fillet", fillets(profile)[1], -50 + 32j)
    section.set(title="bladed disk: section", xlim=(40, tip + 10), ylim=(-115, 95))
    outline(plan, shape.rim)
    span(plan, "", rim + 8 - blade.thickness / 2 * 1j, rim + 8 + blade.thickness / 2 * 1j, 0)
    pointer(plan, "blade_thickness, at the rim", rim + 8 - 3.5j, 32 - 12j)
    pointer(
        plan, "blade_fillet", middle(next(e for e in shape.rim if e.role == "blade_root")), 22 + 12j
    )
    plan.set(title="bladed disk: blade, seen along the axis", xlim=(rim - 16, rim + 75))


def drawing():
    figure, (turbine_section, slot, blisk_section, blade) = new_figure(2, 2)
    figure.set_size_inches(12, 8.5)
    turbine(turbine_section, slot)
    blisk(blisk_section, blade)
    for axes in figure.axes:
        axes.set(aspect="equal", xlabel="radius (mm)", ylabel="mm")
        axes.grid(visible=False)
    return render(figure)


if __name__ == "__main__":
    (DOCS / "images" / "dimensions.png").write_bytes(drawing())
    drawn = load_study(DOCS.parent / "config/examples/drawn_disk/study.yaml").compiled
    edges = drawn.model.named_edges(drawn.inputs.nominal())
    (DOCS / "images" / "drawn_section.png").write_bytes(render(section_figure(edges, "drawn_disk")))
    page = (Path(sys.argv[1]) / "report.html").read_text()
    picture = re.search(r'alt="Life map and hot spots".*?base64,([^"]+)', page)[1]
    (DOCS / "images" / "turbine_bore.png").write_bytes(base64.b64decode(picture))
