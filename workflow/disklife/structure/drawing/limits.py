"""How large a drawing may be, and how closely it is read."""

MAX_BYTES = 10_000_000
MAX_ENTITIES = 20_000  # with blocks expanded, and a polyline counted by its vertices
MAX_NESTING = 32  # blocks within blocks
MAX_EDGES = 500
MAX_STEP_FACES = 2_000  # exporters cut each face of revolution in two, some in four
MAX_STEP_SECONDS = 60.0

# The outer radius of anything that can be a disk, in mm.
MIN_RADIUS = 2.0
MAX_RADIUS = 5_000.0

ROUNDING = 1e-4  # ends that miss by this share of the section's diagonal are joined
CURVE_FIT = 2e-5  # arcs follow a spline or an ellipse within this share of its own size
WIDEST_ARC = 2.5  # radians; a wider arc is split, as the mesh needs each below half a turn
