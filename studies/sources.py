"""Opens the model that a study or a command names."""

from ..objectives.registry import builtin_model
from .setup import Setup


def open_model(reference: str, where: str) -> Setup:
    return Setup(builtin_model(reference, where), {"model": reference})
