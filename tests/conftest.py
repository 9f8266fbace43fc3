import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import torch  # noqa: F401 (before any test module loads NGSolve; see disklife/api.py)


def pytest_collection_modifyitems(items):
    """Start the slow tests first, so that no core waits for the last one."""
    items.sort(key=lambda item: item.path.parent.name not in ("pipeline", "report", "tests"))


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's data, which cannot be kept in the project."""
    folder = os.environ.get("DISKLIFE_REFERENCE_DATA")
    if not folder:
        pytest.skip("DISKLIFE_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)


@pytest.fixture
def table_file(tmp_path):
    """Write text or bytes to a file and return its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `disklife` in this process, and return its exit status and both streams."""
    from disklife.cli.app import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["disklife", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run
