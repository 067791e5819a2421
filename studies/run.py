"""Reads a run folder. Nothing here loads or runs the model."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..objectives.goals import Goals
from ..objectives.units import label_of, unit_of
from ..optim.pareto import distance_to_ideal
from .goals import read_goals
from .library import read_document
from .manifest import EVALUATIONS, PARETO, STUDY, read_manifest
from .records import Records, read_frames

if TYPE_CHECKING:
    import pandas as pd

Design = dict[str, Any]


class Run:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        self.document = read_document(folder / STUDY)
        model = self.manifest["model"]
        self._described = {spec["name"]: spec for spec in model["inputs"] + model["outputs"]}

    @property
    def title(self) -> str:
        return str(self.document.get("title", self.manifest["name"]))

    @property
    def finished(self) -> bool:
        return bool(self.manifest["status"] == "finished")

    @property
    def variables(self) -> dict[str, dict[str, Any]]:
        return dict(self.document.get("variables", {}))

    @cached_property
    def goals(self) -> Goals:
        sections = self.manifest["goals"]
        return read_goals(
            sections.get("objectives", {}),
            sections.get("constraints", {}),
            str(self.folder / STUDY),
        )

    @property
    def findings(self) -> dict[str, Any]:
        """See `Tally.findings`. Empty until the run has saved a front."""
        return dict(self.manifest.get("findings", {}))

    @property
    def exact(self) -> bool:
        """Whether every design of the space was evaluated."""
        return bool(self.findings.get("evaluations", 0) == self.manifest["space_size"])

    @property
    def baseline(self) -> Design | None:
        baseline: Design | None = self.manifest.get("baseline")
        return baseline

    def about(self, name: str) -> dict[str, Any]:
        """An input or output as `describe` gives it, with `label` and `unit` at the least."""
        return dict(
            self._described.get(name, {"label": label_of(name), "unit": unit_of(name).symbol})
        )

    def evaluations(self, only: Sequence[str] | None = None) -> Iterator["pd.DataFrame"]:
        """evaluations.csv in chunks, or `only` some of its columns."""
        return read_frames(self.folder / EVALUATIONS, self._categories, only)

    @cached_property
    def front(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.concat(read_frames(self.folder / PARETO, self._categories), ignore_index=True)

    @cached_property
    def front_records(self) -> Records:
        return Records({str(name): column.to_numpy() for name, column in self.front.items()})

    @cached_property
    def recommended(self) -> int | None:
        """The front's row that is nearest to the best of every objective.

        A design inside the model's checked range goes before any outside it.
        """
        if not len(self.front):
            return None
        front = self.front_records.columns
        distance = distance_to_ideal(self.goals.costs(front))
        return int(np.lexsort([distance, ~front["in_checked_range"]])[0])

    @property
    def _categories(self) -> list[str]:
        return [
            name
            for name, entry in self.variables.items()
            if any(isinstance(value, str) for value in entry.get("values", ()))
        ]
