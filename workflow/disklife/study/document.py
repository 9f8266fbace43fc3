"""Reading a YAML file into a schema, with errors that give the file, line and remedy."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from disklife.errors import InputError, suggest
from disklife.study.sections import KeyedError, KeyPath

MAX_BYTES = 1_000_000
MAX_NODES = 50_000
MAX_NESTING = 20

Schema = TypeVar("Schema", bound=BaseModel)


class LocatedError(InputError):
    """An error whose message already starts with its file and line."""


@dataclass(frozen=True)
class Document:
    path: Path
    data: Any
    root: Node | None = None  # without it, the data came from Python and has no lines

    @classmethod
    def read(cls, path: Path) -> "Document":
        text = _read_text(path)
        try:
            root = YAML(typ="safe", pure=True).compose(text)
            if not isinstance(root, MappingNode):
                raise LocatedError(f"{path}:1: expected lines of 'key: value'. Is this the file?")
            _check_size(path, root)
            return cls(path, YAML(typ="safe", pure=True).load(text), root)
        except RecursionError:
            raise LocatedError(f"{path}:1: nested over {MAX_NESTING} deep. Flatten it.") from None
        except LocatedError:
            raise
        except (YAMLError, ValueError, TypeError) as error:
            raise _syntax_error(path, text, error) from None

    def validate(self, schema: type[Schema]) -> Schema:
        """Return the file as `schema`. Validators find its folder in their context."""
        try:
            return schema.model_validate(self.data, context={"folder": self.path.parent})
        except ValidationError as errors:
            first = errors.errors()[0]
        cause = first.get("ctx", {}).get("error")
        if isinstance(cause, LocatedError):
            raise cause
        inner = cause.path if isinstance(cause, KeyedError) else ()
        raise self.error((*first["loc"], *inner), str(cause) if cause else _explain(first))

    def error(self, path: KeyPath, message: str) -> LocatedError:
        """Return `message`, placed at the deepest part of `path` that the file holds."""
        if self.root is None:
            return LocatedError(f"{'.'.join(map(str, filter(None, path))) or 'study'}: {message}")
        node, line, found = self.root, self.root.start_mark.line, []
        for part in path:
            if child := _child(node, part):
                line, node = child
                found.append(f"[{part}]" if isinstance(part, int) else f".{part}")
        where = "".join(found).lstrip(".")
        return LocatedError(f"{self.path}:{line + 1}: {where + ': ' if where else ''}{message}")


def _child(node: Node, part: str | int) -> tuple[int, Node] | None:
    if isinstance(node, MappingNode):
        return next(((k.start_mark.line, v) for k, v in node.value if k.value == str(part)), None)
    if isinstance(node, SequenceNode) and isinstance(part, int) and part < len(node.value):
        return node.value[part].start_mark.line, node.value[part]
    return None


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise LocatedError(f"{path}: {error.strerror}. Give the path of a YAML file.") from None
    if len(raw) > MAX_BYTES:
        raise LocatedError(f"{path}: larger than {MAX_BYTES} bytes. Is this the right file?")
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise LocatedError(f"{path}:{line}: not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise LocatedError(f"{path}:1: not UTF-8 text. Save the file as UTF-8.")
    return re.sub(r"\r\n?", "\n", text)


def _check_size(path: Path, root: Node) -> None:
    """Count the nodes as aliases expand them, so that no small file can explode."""
    stack = [(root, 0)]
    for _ in range(MAX_NODES):
        if not stack:
            return
        node, depth = stack.pop()
        if depth > MAX_NESTING:
            raise RecursionError
        if isinstance(node, MappingNode):
            stack += [(item, depth + 1) for pair in node.value for item in pair]
        elif isinstance(node, SequenceNode):
            stack += [(item, depth + 1) for item in node.value]
    raise LocatedError(f"{path}:1: over {MAX_NODES} values, aliases included. Use fewer.")


def _syntax_error(path: Path, text: str, error: Exception) -> LocatedError:
    mark = getattr(error, "problem_mark", None)
    line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
    problem = str(getattr(error, "problem", None) or error).splitlines()[0]
    if "'\\t'" in problem:
        message = "YAML allows no tab here. Use spaces."
    elif duplicate := re.match(r'found duplicate key "(.*?)"', problem):
        message = f"the key '{duplicate[1]}' is given twice. Keep one."
    else:
        message = f"not valid YAML ({problem}). Check the indentation, brackets and quotes."
    return LocatedError(f"{path}:{line + 1}: {message}")


def _explain(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    given = repr(error["input"])[:60]
    match error["type"]:
        case "missing":
            return f"'{error['loc'][-1]}' is missing. Add it."
        case "literal_error":
            known = re.findall(r"'(.*?)'", context["expected"]) or [context["expected"]]
            return f"{given} is not known. {suggest(str(error['input']), known)}"
        case "model_type" | "dict_type":
            return f"got {given}. Give 'key: value' entries here."
        case "tuple_type" | "list_type":
            return f"got {given}. Give a list here, such as [1, 2]."
    rule = re.sub(r", unable to parse.*| after validation", "", error["msg"])
    return f"got {given}. {re.sub(r'^(Input|Tuple|List|Dictionary|String) ', 'It ', rule)}."
