"""The public functions that show results."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ._runs import Result, _path
from .reports.exports import compare_folders, redraw, sweep_inputs
from .studies.opening import Overrides


def report(
    run: Result | str | Path,
    *,
    out: str | Path | None = None,
    xlsx: str | Path | None = None,
    plots: str | Path | None = None,
) -> Path:
    """Redraw a run's report and return its path. The model is not run.

    `xlsx` names a new workbook for the front, and `plots` a folder for PNG and SVG pictures.
    """
    return Path(redraw(_folder(run), _path(out), _path(xlsx), _path(plots))["report"])


def compare(
    first: Result | str | Path, second: Result | str | Path, *, plot: str | Path | None = None
) -> pd.DataFrame:
    """Two runs as the rows "A" and "B". `attrs["differences"]` says how their studies differ."""
    _, found = compare_folders([_folder(first), _folder(second)], _path(plot))
    rows = [
        {key: value for key, value in side.items() if key not in ("best", "recommended")}
        | {f"best_{name}": value for name, value in side["best"].items()}
        for side in found["runs"]
    ]
    frame = pd.DataFrame(rows, index=["A", "B"])
    frame.attrs["differences"] = found["differences"]
    return frame


def sweep(
    source: Result | str | Path,
    ranges: Mapping[str, Any],
    *,
    inputs: Mapping[str, Any] | None = None,
    outputs: Sequence[str] = (),
    plot: str | Path | None = None,
    allow_code: bool = False,
) -> pd.DataFrame:
    """Vary one or two inputs about a model's defaults, a study's baseline or a run's pick.

    A range is a sequence of values, a dict of `min`, `max` and `step`, or None for the input's
    own. `inputs` does what `--set` does, and `outputs` chooses what `plot` shows.
    """
    overrides = Overrides(inputs=inputs or {}, allow_code=allow_code)
    named = source.folder if isinstance(source, Result) else source
    shown = [outputs] if isinstance(outputs, str) else outputs
    swept = sweep_inputs(str(named), ranges, overrides, outputs=shown, plot=_path(plot))
    frame = pd.DataFrame(swept.records.columns)
    frame.attrs["notes"] = swept.base.notes
    return frame


def _folder(run: Result | str | Path) -> Path:
    return run.folder if isinstance(run, Result) else Path(run)
