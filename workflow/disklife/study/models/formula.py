"""The `expression` model: outputs as formulas of the variables and of earlier outputs."""

from typing import Literal

import numpy as np
from pydantic import Field

from disklife.arrays import Array, Columns
from disklife.study.expression import expression
from disklife.study.models.model import CheapModel
from disklife.study.sections import Name, Quantity, names_in


class ExpressionModel(CheapModel):
    kind: Literal["expression"]
    outputs: dict[Name, Quantity] = Field(min_length=1)

    def input_names(self) -> set[str]:
        earlier: set[str] = set()
        inputs: set[str] = set()
        for name, formula in self.outputs.items():
            inputs |= names_in(formula) - earlier
            earlier.add(name)
        return inputs

    def output_names(self) -> list[str]:
        return list(self.outputs)

    def evaluate(self, points: Columns) -> dict[str, Array]:
        columns, shape = dict(points), np.broadcast_shapes((1,), *map(np.shape, points.values()))
        for name, formula in self.outputs.items():
            columns[name] = np.broadcast_to(expression(formula)(columns), shape)
        return {name: np.asarray(columns[name]) for name in self.outputs}
