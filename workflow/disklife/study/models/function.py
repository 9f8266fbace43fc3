"""The `python` model: a function of the user's, called with one sample's values by name."""

import ast
import inspect
import runpy
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import ValidationInfo, model_validator
from pydantic.json_schema import SkipJsonSchema

from disklife.errors import InputError, SolveError, suggest
from disklife.study.models.external import ExternalModel
from disklife.study.models.model import Point, Solver
from disklife.study.sections import KeyedError


class FunctionModel(ExternalModel):
    """`function` is "file.py:name" or, from Python, the function itself.

    `inputs` default to its arguments. It returns a mapping of the outputs, their values in
    order, or the only one.
    """

    kind: Literal["python"]
    function: str | SkipJsonSchema[Callable[..., Any]]

    @model_validator(mode="before")
    @classmethod
    def _find_arguments(cls, data: Any, info: ValidationInfo) -> Any:
        function = data.get("function")
        if callable(function):
            parameters = inspect.signature(function).parameters.values()
            names = [
                p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD
            ]
        else:
            folder = Path(data.get("folder") or (info.context or {}).get("folder", ""))
            names = _arguments_in_file(str(function), folder)
        return {"inputs": names, **data}

    def source_files(self) -> list[Path]:
        own = (
            [self.folder / self.function.rpartition(":")[0]]
            if isinstance(self.function, str)
            else []
        )
        return [*own, *self.files]

    def identity(self, centre: Point) -> dict[str, Any]:
        if not isinstance(self.function, str):
            raise InputError(
                'only a function in a file can use a store. Give it as "file.py:name".'
            )
        files = self.file_digests()
        return {
            "kind": self.kind,
            "function": self.function,
            "outputs": self.outputs,
            "files": files,
        }

    def solver(self, centre: Point) -> Solver:
        function = self._load() if isinstance(self.function, str) else self.function

        def solve(point: Point) -> dict[str, float]:
            try:
                result = function(**point)
            except Exception as error:
                raise SolveError(f"the function raised {type(error).__name__}: {error}") from None
            if isinstance(result, np.ndarray):
                result = result.tolist()
            if not isinstance(result, Mapping):
                values = result if isinstance(result, Sequence) else [result]
                if len(values) != len(self.outputs):
                    raise SolveError(
                        f"the function gave {len(values)} values for {len(self.outputs)} outputs"
                    )
                result = dict(zip(self.outputs, values, strict=True))
            return self.checked(result)

        return solve

    def _load(self) -> Callable[..., Any]:
        path, name = self.source_files()[0], str(self.function).rpartition(":")[2]
        sys.path.append(str(path.parent))
        try:
            function: Callable[..., Any] = runpy.run_path(str(path))[name]
        except Exception as error:
            raise InputError(f"{path} cannot be loaded: {type(error).__name__}: {error}") from None
        return function


def _arguments_in_file(reference: str, folder: Path) -> list[str]:
    """Read the function's arguments from its source: checking a study runs none of its code."""
    file, _, name = reference.rpartition(":")
    try:
        tree = ast.parse((folder / file).read_bytes())
    except (OSError, SyntaxError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise KeyedError(
            ("function",), f'cannot read "{file}" ({cause}). Give "file.py:name".'
        ) from None
    functions = {node.name: node.args for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in functions:
        raise KeyedError(("function",), f"{file} defines no '{name}'. {suggest(name, functions)}")
    arguments = functions[name]
    required = arguments.args[: len(arguments.args) - len(arguments.defaults)]
    named = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    return [argument.arg for argument in (*required, *(a for a, default in named if not default))]
