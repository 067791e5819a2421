"""Opens a saved surrogate as a model."""

from pathlib import Path

from ..objectives.errors import InputError
from .setup import Setup


def open_surrogate(path: Path, where: str) -> Setup:
    raise InputError(f"{where}: this release cannot open a saved surrogate such as {path}.")
