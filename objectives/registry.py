"""Finds the built-in models, and imports only the one that is asked for."""

import pkgutil
from importlib import import_module

from . import builtin
from .errors import InputError, suggest
from .model import Model


def model_names() -> list[str]:
    return sorted(found.name.replace("_", "-") for found in pkgutil.iter_modules(builtin.__path__))


def builtin_model(name: str, where: str = "model") -> Model:
    if name not in model_names():
        raise InputError(f"{where}: there is no model '{name}'. {suggest(name, model_names())}")
    model: Model = import_module(f"{builtin.__name__}.{name.replace('-', '_')}").MODEL
    return model
