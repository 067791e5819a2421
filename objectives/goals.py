"""Objectives and constraints, as functions of a design's named values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..models.arrays import Floats

Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Objective:
    name: str
    sense: Literal["min", "max"]

    @property
    def sign(self) -> float:
        """The factor that makes smaller better."""
        return 1.0 if self.sense == "min" else -1.0


@dataclass(frozen=True)
class Constraint:
    """One side of a limit. A study's `{ min, max }` is two of these."""

    name: str
    side: Literal["min", "max"]
    limit: float

    def __str__(self) -> str:
        return f"{self.name} {'≥' if self.side == 'min' else '≤'} {self.limit:g}"

    @property
    def breach(self) -> str:
        return f"{self.name} is {'below' if self.side == 'min' else 'above'} {self.limit:g}"

    def excess(self, values: Floats) -> Floats:
        """How far past the limit each value is, as a share of the limit. At most 0 when met."""
        past = self.limit - values if self.side == "min" else values - self.limit
        return past / (abs(self.limit) or 1.0)


@dataclass(frozen=True)
class Goals:
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]

    @property
    def names(self) -> list[str]:
        """The quantities that the goals use, each once."""
        objectives = [objective.name for objective in self.objectives]
        return list(dict.fromkeys(objectives + [limit.name for limit in self.constraints]))

    def costs(self, columns: Columns) -> Floats:
        """One row per design, signed so that smaller is better."""
        return np.column_stack([goal.sign * columns[goal.name] for goal in self.objectives])

    def excesses(self, columns: Columns) -> Floats:
        size = len(next(iter(columns.values())))
        rows = [limit.excess(columns[limit.name]) for limit in self.constraints]
        return np.array(rows, dtype=np.float64).reshape(len(rows), size).T
