"""From a study file, or a mapping of the same keys, to a checked and compiled study."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from disklife.study.checks import check
from disklife.study.compiled import CompiledStudy
from disklife.study.document import Document
from disklife.study.schema import Study
from disklife.study.sections import KeyedError


@dataclass(frozen=True)
class Loaded:
    compiled: CompiledStudy
    name: str
    warnings: list[str]


def load_study(source: Path | Mapping[str, Any]) -> Loaded:
    """Read and check a study. Any fault is one InputError with its file, line and remedy."""
    document = (
        Document.read(source) if isinstance(source, Path) else Document(Path("study"), dict(source))
    )
    study, path = document.validate(Study), document.path
    try:
        compiled = CompiledStudy(study)
        warnings = check(compiled)
    except KeyedError as error:
        raise document.error(error.path, str(error)) from None
    unnamed = path.resolve().parent.name if path.stem == "study" else path.stem
    return Loaded(compiled, study.name or unnamed or "study", warnings)
