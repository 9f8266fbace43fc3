import json
import re
import shutil

import pytest

from counted import Counted
from disklife import RunError, analyse
from disklife.store.entries import ModelStore, digest


def test_damaged_entries_are_solved_again(tmp_path):
    job, store = Counted(tmp_path), tmp_path / "store"
    first = analyse(job.file, store=store)
    cut, altered, swapped, other, *_ = sorted(store.glob("*/??/*.json"))
    cut.write_bytes(cut.read_bytes()[:40])
    altered.write_text(altered.read_text().replace('"strain": 0.00', '"strain": 0.01'))
    shutil.copy(other, swapped)
    assert (analyse(job.file, store=store), len(job.calls())) == (first, 6 + 3)


def test_an_entry_of_format_1_opens(tmp_path):
    stored, inputs = ModelStore(tmp_path, "ab" * 32), {"x": 0.5}
    key = "8c442bd908099f629e252f3f130505fb3ad7d76f88140920d00493a396ee73ea"
    path = tmp_path / ("ab" * 8) / key[:2] / f"{key}.json"
    path.parent.mkdir(parents=True)
    path.write_text(
        '{"format": 1, "model": "' + "ab" * 32 + '", "inputs": {"x": 0.5}, "outputs": {"g": 2.0}, '
        '"checksum": "0b2f89fb2ec4195df1dde0744044c8cb1abf50fd997325b66a7ea2b0f87674be"}'
    )
    assert stored.get(inputs) == {"g": 2.0}


def test_an_entry_of_a_later_format_is_left_alone(tmp_path):
    stored, entry = ModelStore(tmp_path, "ab" * 32), {"format": 2}
    stored.put({}, {"g": 1.0})
    stored.path({}).write_text(json.dumps(entry | {"checksum": digest(entry)}))
    with pytest.raises(RunError, match="later disklife"):
        stored.get({})


def test_the_store_is_listed_verified_and_pruned(tmp_path, command):
    job, store = Counted(tmp_path), tmp_path / "store"
    analyse(job.file, store=store)
    (tmp_path / "deck.txt").write_text("y = {{ x }}\n")
    analyse(job.file, store=store)
    assert len(re.findall(r"command +6 +0", command("store", "list", store).out)) == 2
    assert command("store", "verify", store).status == 0
    entries = sorted(store.glob("*/??/*.json"))
    (notes := entries[0].with_name("notes.txt")).write_text("mine")
    for entry in (entries[0], entries[-1]):
        entry.write_text("{}")
    verified = command("store", "verify", store)
    assert (verified.status, "2 of 12 entries are damaged" in verified.out) == (1, True)
    assert "Would remove 8 files" in command("store", "prune", store, "--keep", job.file).out
    assert all(entry.exists() for entry in entries)
    command("store", "prune", store, "--keep", job.file, "--delete")
    analyse(job.file, store=store)
    assert (len(job.calls()), len(list(store.glob("*/??/*.json"))), notes.exists()) == (13, 6, True)
