"""Reading the results that a run wrote."""

import json
from pathlib import Path

from disklife.errors import InputError
from disklife.results.summary import FORMAT, Summary


def read_summary(folder: Path) -> Summary:
    path = folder / "summary.json"
    try:
        content = json.loads(path.read_bytes())
        if content["format"] <= FORMAT:
            return Summary.model_validate(content)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the results folder of a run.") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged, or no summary of ours. Run the study again."
        ) from None
    raise InputError(f"{path} was written by a later disklife. Upgrade.")
