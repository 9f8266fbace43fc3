"""The `report` job: summary.json, report.html, solves.csv, provenance.json and the fields."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from disklife import __version__
from disklife.files import write_atomically
from disklife.pipeline.run import field_files
from disklife.reliability.state import State
from disklife.report.page import render_page
from disklife.report.results import Results
from disklife.results.completion import FORMAT, summarise
from disklife.store.solves import Solves
from disklife.study.analysis import Analysis
from disklife.tables.write import csv_text

_NO_FIELDS = b'<VTKFile type="UnstructuredGrid"><UnstructuredGrid/></VTKFile>\n'


def publish(
    analysis: Analysis,
    resolved: dict[str, Any],
    findings: dict[str, Any],
    solves: Solves,
    state: State,
) -> None:
    """Write the results into the current folder."""
    summary, fits = summarise(analysis, findings, resolved["warnings"])
    provenance = {"format": FORMAT, "disklife": __version__, "seed": analysis.study.seed}
    provenance |= {**resolved["digests"], "study": resolved["study"]}
    results = Results(
        resolved["name"],
        analysis,
        summary,
        state,
        solves.table,
        fits,
        provenance,
        findings["compared"],
    )
    page = render_page(results)
    for place, name in field_files(analysis).items():
        fields = results.sector_fields.get(place)
        write_atomically(Path(name), fields.vtu() if fields else _NO_FIELDS)
    write_atomically(Path("solves.csv"), _solves_csv(analysis, solves))
    write_atomically(Path("report.html"), page)
    for name, content in (("provenance.json", provenance), ("summary.json", summary)):
        write_atomically(Path(name), json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def _solves_csv(analysis: Analysis, solves: Solves) -> str:
    columns: dict[str, Any] = dict(solves.table)
    if analysis.life:
        for name in analysis.life.units:
            columns[name] = np.where(solves.ran, analysis.exact(name)(solves.table), np.nan)
    columns = {name: values.tolist() for name, values in columns.items()}
    return csv_text(columns | {"failure reason": solves.failures})
