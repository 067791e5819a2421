"""Opens the model that a study or a command names: built in, a surrogate, or a user's function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..objectives.errors import InputError
from ..objectives.registry import builtin_model, model_names
from .setup import Setup

CODE_FOLDER = "inputs/model"


@dataclass(frozen=True, kw_only=True)
class CodeOptions:
    """How a user's function is run."""

    allowed: bool = False
    batch: bool = True
    time_limit_s: float | None = None
    files: Sequence[str] = ()
    # A sample value for each input that will be set. None when the model is only described.
    supplied: Mapping[str, Any] | None = None


def names_a_model(source: str) -> bool:
    """Where a model and a bundled study share a name, it means the model."""
    lower = source.lower()
    return source in model_names() or ".py:" in lower or lower.endswith((".py", ".json"))


def open_model(
    reference: str, where: str, base: Path = Path(), code: CodeOptions | None = None
) -> Setup:
    """A relative path in `reference` starts from `base`."""
    code = code or CodeOptions()
    file, _, function = reference.rpartition(":")
    if file.lower().endswith(".py"):
        return _open_function(base / file, function, code, where, base)
    if reference.lower().endswith(".py"):
        raise InputError(f'{where}: name the function too, as in "{reference}:my_function".')
    if not code.batch or code.time_limit_s or code.files:
        raise InputError(
            f"{where}: batch, files and time_limit_s are for a model in a .py file. Remove them."
        )
    if reference.lower().endswith(".json"):
        from .surrogates import open_surrogate

        return open_surrogate(base / reference, where)
    return Setup(builtin_model(reference, where), {"model": reference})


def _open_function(path: Path, name: str, options: CodeOptions, where: str, base: Path) -> Setup:
    from .user_code import gather_code
    from .user_model import UserFunction, user_model

    if not options.allowed:
        raise InputError(
            f"{where}: {path} is Python code, which can do anything that you can. "
            "Read it, and if you trust it add --allow-code (in Python, allow_code=True)."
        )
    code = gather_code(path, name, [base / file for file in options.files], where)
    function = UserFunction(code, options.batch, options.time_limit_s)
    files = {f"{CODE_FOLDER}/{file}": data for file, data in code.files.items()}
    entries: dict[str, Any] = {"model": f"{next(iter(files))}:{name}", "batch": options.batch}
    if len(files) > 1:
        entries["files"] = sorted(list(files)[1:])
    if options.time_limit_s:
        entries["time_limit_s"] = options.time_limit_s
    return Setup(user_model(function, options.supplied, where), entries, files=files)
