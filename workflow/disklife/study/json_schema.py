"""The study file as a JSON Schema, for editors. It helps with typing; `check` has the last word."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from disklife.study.mission import MissionFile
from disklife.study.models import MODELS
from disklife.study.models.model import Model
from disklife.study.models.outline import OutlineModel
from disklife.study.schema import Study


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def study_schema() -> dict[str, Any]:
    models: list[type[Model]] = [*MODELS.values(), OutlineModel]
    sections = [(section, "validation") for section in (Study, MissionFile, *models)]
    parts = models_json_schema(sections, schema_generator=_Generator)[1]["$defs"]  # type: ignore[arg-type]
    study = parts.pop("Study")
    study["properties"]["model"] = {"anyOf": [_ref(model.__name__) for model in models]}
    del parts["Model"]
    # The short forms that the validators expand before a section's own fields are read.
    short: Any
    quantity, names = {"type": ["number", "string"]}, {"type": "array", "items": {"type": "string"}}
    parts["MaterialSection"]["properties"]["base"] = {"type": "string"}
    for name in ("PropertySection", "CommandModel", "FunctionModel"):
        derived = ("value", "folder", "inputs", *["outputs"] * (name == "CommandModel"))
        parts[name]["required"] = [key for key in parts[name]["required"] if key not in derived]
        parts[name]["properties"].pop("folder", None)
    for section, key, short in (
        ("MaterialSection", "strain_life", _ref("CurveSection")),
        ("LifeSection", "sites", {"anyOf": [names, {"type": "string"}]}),
        ("LifeSection", "mission", _ref("MissionFile")),
        ("SiteSection", "stress", quantity),
        ("SafeLifeSection", "confidence", quantity),
        ("SafeLifeSection", "survival", quantity),
    ):
        fields = parts[section]["properties"]
        fields[key] = {"anyOf": [fields[key], short]}
    for section, short in (
        ("MaterialSection", {"type": "string"}),
        ("PropertySection", quantity),
        *(
            (name, {"type": "null"})
            for name in ("SiteSection", "EdgeSection", "LifeSection", "SafeLifeSection")
        ),
    ):
        parts[section] = {"anyOf": [parts[section], short]}
    parts["CommandModel"]["properties"]["command"]["items"] = quantity
    return {"$schema": _Generator.schema_dialect, **study, "$defs": parts}


def _ref(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}
