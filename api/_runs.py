"""The public functions that search, and their result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .reports.html import write_report
from .studies.opening import Overrides
from .studies.run import open_run
from .studies.running.execution import Execution
from .studies.running.rerun import rerun as make_again
from .studies.running.session import resume_run, run_study
from .studies.study import load_study
from .studies.summary import summarise


class Result:
    """A run folder, as `run` and `load` return it."""

    def __init__(self, folder: str | Path) -> None:
        self._run = open_run(Path(folder))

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
    def tolerances(self) -> pd.DataFrame | None:
        """The yield and the intervals of each row of the front. None without [tolerances]."""
        return None if self._run.tolerances is None else self._run.tolerances.copy()

    @property
    def summary(self) -> dict[str, Any]:
        """The document that `drivetune run --json` prints."""
        return summarise(self._run)

    def to_optuna(self, file: str | Path, *, front_only: bool = False) -> str:
        """Write a new Optuna storage, and return the argument that optuna-dashboard takes.

        A name that ends in .log gives a journal, which is much quicker to write than SQLite.
        """
        from .studies.optuna_study import export_run

        return export_run(self._run, Path(file), front_only)


def run(
    study: str | Path,
    *,
    out: str | Path | None = None,
    engine: str | None = None,
    algorithm: str | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    allow_code: bool = False,
) -> Result:
    """Search a study file or a bundled study. `inputs` does what `--set` does."""
    search = {"engine": engine, "algorithm": algorithm, "evaluations": evaluations, "seed": seed}
    loaded = load_study(study, Overrides(search=search, inputs=inputs or {}, allow_code=allow_code))
    return Result(run_study(loaded, _path(out), _execution(jobs, scheduler)).folder)


def resume(
    folder: str | Path,
    *,
    evaluations: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    allow_code: bool = False,
) -> Result:
    """Finish a run that was stopped, or extend one to `evaluations` designs in all."""
    execution = _execution(jobs, scheduler)
    resume_run(Path(folder), execution, evaluations=evaluations, allow_code=allow_code)
    return Result(folder)


def rerun(
    folder: str | Path,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    allow_code: bool = False,
) -> dict[str, Any]:
    """Make a run again. Returns what `rerun --json` prints: see its `matched` and `folder`."""
    return make_again(Path(folder), _path(out), _execution(jobs, scheduler), allow_code=allow_code)


def load(folder: str | Path) -> Result:
    """Open a run folder. The model is not run."""
    return Result(folder)


def _execution(jobs: int | None, scheduler: str | None) -> Execution:
    return Execution(jobs=jobs, scheduler=scheduler, conclude=write_report)


def _path(out: str | Path | None) -> Path | None:
    return None if out is None else Path(out)
