"""Draws the section of the example drawn_disk, which is synthetic: python docs/drawn_disk.py"""

import cmath
import math
from pathlib import Path

import ezdxf

from disklife.structure.drawing.rows import closed_outline

DRAWING = Path(__file__).resolve().parents[1] / "config/examples/drawn_disk/disk.dxf"
# r, z, the fillet's radius, its layer, and the layer of the line that follows.
CORNERS = [
    (45, 24, 0, "", "bore"),
    (45, -18, 0, "", "hub_front"),
    (68, -18, 0, "", "outline"),
    (98, -5, 20, "outline", "web_front"),
    (166, -4, 10, "neck", "outline"),
    (178, -13, 0, "", "outline"),
    (190, -13, 0, "", "rim"),
    (190, 15, 0, "", "outline"),
    (178, 15, 0, "", "outline"),
    (166, 5, 10, "neck", "web_rear"),
    (132, 5.5, 4, "arm_root", "outline"),
    (122, 42, 3, "outline", "flange"),
    (140, 42, 0, "", "outline"),
    (140, 48, 0, "", "flange"),
    (116, 48, 0, "", "outline"),
    (127, 5.6, 4, "arm_root", "web_rear"),
    (98, 6, 20, "outline", "outline"),
    (68, 24, 0, "", "hub_rear"),
]


def xy(point):
    return point.real, point.imag


if __name__ == "__main__":
    document = ezdxf.new(units=ezdxf.units.MM, setup=["linetypes"])
    space, row = document.modelspace(), 0
    for edge in closed_outline([corner[:3] for corner in CORNERS]):
        if edge.sweep:
            centre = edge.start + (edge.end - edge.start) / (1 - cmath.exp(1j * edge.sweep))
            ends = [math.degrees(cmath.phase(end - centre)) for end in (edge.start, edge.end)]
            layer = {"layer": CORNERS[edge.corner][3]}
            radius, forward = abs(edge.start - centre), edge.sweep > 0
            space.add_arc(xy(centre), radius, *ends, forward, dxfattribs=layer)
        else:
            layer, row = {"layer": CORNERS[row][4]}, row + 1
            space.add_line(xy(edge.start), xy(edge.end), dxfattribs=layer)
    space.add_line((0, -30), (0, 60), dxfattribs={"layer": "centre line", "linetype": "CENTER"})
    document.saveas(DRAWING)
