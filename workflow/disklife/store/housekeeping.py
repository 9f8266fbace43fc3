"""Looking into a store, and clearing out of it what is damaged or no longer wanted."""

import json
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from disklife.errors import InputError
from disklife.store.entries import failure_files, field_files, read_entry, read_field, solve_files

# A temporary file as old as this belongs to no living run.
_ABANDONED_SECONDS = 3600


@dataclass(frozen=True)
class Contents:
    model: str
    kind: str
    solves: int
    failed: int
    megabytes: float
    fields: int
    field_megabytes: float


def model_folders(store: Path) -> list[Path]:
    """Return each model's folder. `store` may also be a results folder that holds one."""
    root = store / "store" if (store / "store").is_dir() else store
    if not (found := sorted(path for path in root.glob("[0-9a-f]" * 16) if path.is_dir())):
        raise InputError(f"{store} holds no solves. Give a store, or the results folder of a run.")
    return found


def own_files(folder: Path) -> list[Path]:
    """Return only what the store wrote, so that nothing else is ever removed."""
    others = (*folder.glob("logs/[0-9a-f]*.log"), *folder.glob("model.json"))
    return [*_entries(folder), *field_files(folder), *others]


def contents(folder: Path) -> Contents:
    kind = "unknown"
    with suppress(OSError, ValueError, KeyError, TypeError):
        kind = json.loads((folder / "model.json").read_bytes())["identity"]["kind"]
    size = sum(path.stat().st_size for path in own_files(folder)) / 1e6
    solves, failed = (sum(1 for _ in files(folder)) for files in (solve_files, failure_files))
    fields = [path.stat().st_size for path in field_files(folder)]
    return Contents(folder.name, kind, solves, failed, size, len(fields), sum(fields) / 1e6)


def damaged(folder: Path) -> Iterator[Path]:
    yield from (path for path in _entries(folder) if not read_entry(path))
    yield from (path for path in field_files(folder) if not read_field(path))


def _entries(folder: Path) -> list[Path]:
    return [*solve_files(folder), *failure_files(folder), *solve_files(folder / "checks")]


def unwanted(
    store: Path, keep: Collection[str] | None, *, failed: bool, fields: bool
) -> list[Path]:
    """Return damaged and abandoned files, all models not in `keep`, and what the flags name."""
    found: list[Path] = []
    for folder in model_folders(store):
        found += [
            p
            for p in folder.rglob(".*.tmp")
            if time.time() - p.stat().st_mtime > _ABANDONED_SECONDS
        ]
        if keep is not None and folder.name not in keep:
            found += own_files(folder)
        else:
            named = [
                *(failure_files(folder) if failed else ()),
                *(field_files(folder) if fields else ()),
            ]
            found += {*damaged(folder), *named}
    return sorted(found)


def remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
    folders = {
        folder
        for path in paths
        for folder in path.parents[
            : 1 + (path.name != "model.json") + (path.parents[1].name == "checks")
        ]
    }
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):  # not empty
            folder.rmdir()
