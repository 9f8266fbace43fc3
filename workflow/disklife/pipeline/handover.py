"""What the `life` job hands to the `report` job, so that a report needs no solve and no store."""

import json
from pathlib import Path

from disklife.fields.field import Field
from disklife.fields.packing import pack
from disklife.files import write_atomically
from disklife.results.collection import Results
from disklife.store.entries import read_field


def write_results(path: Path, results: Results, fields: dict[str, Field]) -> None:
    for place, field in fields.items():
        write_atomically(path.with_name(f"{place}.npz"), pack(field, place))
    # Last, since Snakemake knows only of this file.
    write_atomically(path, json.dumps(results.as_dict()))


def read_results(path: Path) -> tuple[Results, dict[str, Field]]:
    results = Results.model_validate(json.loads(path.read_bytes()))
    fields = {p: read_field(path.with_name(f"{p}.npz")) for p in results.summary.designs}
    return results, {place: field for place, field in fields.items() if field}
