"""The `report` job: summary.json, report.html, solves.csv, provenance.json and the fields."""

import json
from pathlib import Path
from typing import Any

from disklife import __version__
from disklife.files import write_atomically
from disklife.pipeline.run import field_files
from disklife.reliability.state import State
from disklife.report.contents import Contents
from disklife.report.page import render_page
from disklife.results.collection import Results
from disklife.results.completion import complete
from disklife.results.summary import FORMAT
from disklife.results.tables import solves_table
from disklife.store.solves import Solves
from disklife.study.compiled import CompiledStudy
from disklife.tables.write import csv_text

_NO_FIELDS = b'<VTKFile type="UnstructuredGrid"><UnstructuredGrid/></VTKFile>\n'


def publish(
    compiled: CompiledStudy,
    resolved: dict[str, Any],
    results: Results,
    solves: Solves,
    state: State,
) -> None:
    """Write the results into the current folder."""
    summary, fits = complete(compiled, results, resolved["warnings"])
    provenance = {"format": FORMAT, "disklife": __version__, "seed": compiled.study.seed}
    provenance |= {**resolved["digests"], "study": resolved["study"]}
    contents = Contents(
        resolved["name"],
        compiled,
        summary,
        state,
        solves.table,
        fits,
        provenance,
        results.tolerance_lives,
    )
    page = render_page(contents)
    for place, name in field_files(compiled).items():
        fields = contents.sector_fields.get(place)
        write_atomically(Path(name), fields.vtu() if fields else _NO_FIELDS)
    write_atomically(Path("solves.csv"), csv_text(solves_table(compiled.outputs, solves)))
    write_atomically(Path("report.html"), page)
    for name, content in (("provenance.json", provenance), ("summary.json", summary.as_dict())):
        write_atomically(Path(name), json.dumps(content, indent=2, ensure_ascii=False) + "\n")
