"""The public functions that hand a study to pymoo or Optuna."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .studies.opening import Overrides
from .studies.study import load_study

if TYPE_CHECKING:
    from .studies.optuna_study import StudyObjective
    from .studies.pymoo_problem import StudyProblem


def pymoo_problem(
    study: str | Path, *, inputs: Mapping[str, Any] | None = None, allow_code: bool = False
) -> "StudyProblem":
    """A study as a pymoo `Problem`. Its `designs(X)` turns points into a table of designs."""
    from .studies.pymoo_problem import StudyProblem

    loaded = load_study(study, Overrides(inputs=inputs or {}, allow_code=allow_code))
    return StudyProblem(loaded.problem)


def optuna_objective(
    study: str | Path, *, inputs: Mapping[str, Any] | None = None, allow_code: bool = False
) -> "StudyObjective":
    """A study as a function of an Optuna trial. Give its `directions` to `create_study`."""
    from .studies.optuna_study import StudyObjective

    return StudyObjective(load_study(study, Overrides(inputs=inputs or {}, allow_code=allow_code)))
