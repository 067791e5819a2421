"""The public functions that search, and their result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .reports.html import write_report
from .studies.opening import Overrides
from .studies.run import Run
from .studies.session import Execution, run_study
from .studies.study import load_study
from .studies.summary import summarise


class Result:
    """A run folder, as `run` and `load` return it."""

    def __init__(self, folder: str | Path) -> None:
        self._run = Run(Path(folder))

    def __repr__(self) -> str:
        return f"drivetune.load({str(self.folder)!r})"

    @property
    def folder(self) -> Path:
        return self._run.folder

    @property
    def front(self) -> pd.DataFrame:
        """The feasible designs that no other beats. Empty when nothing is feasible."""
        return self._run.front.copy()

    @property
    def evaluations(self) -> pd.DataFrame:
        """Every design, in the order of evaluation."""
        return pd.concat(self._run.evaluations(), ignore_index=True)

    @property
    def baseline(self) -> "pd.Series[Any] | None":
        return None if self._run.baseline is None else pd.Series(self._run.baseline)

    @property
    def recommended(self) -> "pd.Series[Any] | None":
        """The balanced pick from the front."""
        row = self._run.recommended
        return None if row is None else self.front.iloc[row]

    @property
    def summary(self) -> dict[str, Any]:
        """The document that `drivetune run --json` prints."""
        return summarise(self._run)


def run(
    study: str | Path,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    algorithm: str | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    inputs: Mapping[str, Any] | None = None,
    allow_code: bool = False,
) -> Result:
    """Search a study file or a bundled study. `inputs` does what `--set` does."""
    search = {"engine": engine, "algorithm": algorithm, "evaluations": evaluations, "seed": seed}
    loaded = load_study(study, Overrides(search=search, inputs=inputs or {}, allow_code=allow_code))
    finished = run_study(loaded, None if out is None else Path(out), Execution(jobs=jobs))
    write_report(finished)
    return Result(finished.folder)


def load(folder: str | Path) -> Result:
    """Open a run folder. The model is not run."""
    return Result(folder)
