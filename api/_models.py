"""The public functions on models."""

from pathlib import Path
from typing import Any

import pandas as pd

from .studies.description import describe_model, list_contents
from .studies.library import copy_study
from .studies.single import curves_of, evaluate_many, evaluate_one, open_design
from .studies.sources import CodeOptions, open_model


def evaluate(model: str | Path, /, *, allow_code: bool = False, **inputs: Any) -> pd.DataFrame:
    """Evaluate designs. An input is one value for all, or a sequence with one for each.

    `model` may also be a study, which starts from its baseline, or a run folder, from its pick.
    A design that cannot work is a row with `feasible` False and its `reason`.
    """
    return evaluate_many(open_design(str(model), inputs, allow_code), inputs)


def curves(model: str | Path, /, **inputs: Any) -> pd.DataFrame:
    """The curves of one design, as `evaluate --curves` writes them."""
    setup = open_design(str(model), inputs, allow_code=False)
    setup.assign(inputs, "input", Path())
    evaluate_one(setup)
    return pd.DataFrame(curves_of(setup))


def describe(model: str | Path, /, *, allow_code: bool = False) -> pd.DataFrame:
    """A model's inputs and outputs, by name, with units, ranges and sources."""
    code = CodeOptions(allowed=allow_code)
    description = describe_model(open_model(str(model), "model", code=code).model)
    rows = [
        {"role": role, **spec} for role in ("input", "output") for spec in description[f"{role}s"]
    ]
    return pd.DataFrame(rows).set_index("name")


def contents() -> pd.DataFrame:
    """The bundled studies and the models."""
    listed = list_contents()
    kinds = {"study": listed["studies"], "model": listed["models"]}
    return pd.DataFrame([{"kind": kind, **entry} for kind in kinds for entry in kinds[kind]])


def init(study: str, file: str | Path | None = None) -> Path:
    """Write a commented copy of a bundled study to a new file, and return its path."""
    return copy_study(study, None if file is None else Path(file))
