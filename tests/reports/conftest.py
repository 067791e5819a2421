"""Runs that several test files read. A test that changes one copies it first."""

import pytest
from helpers import SMALL_STUDY

import drivetune

AWKWARD_MODEL = """\
import pathlib

import numpy as np

pathlib.Path("model-was-loaded").touch()


def model(width_mm, kind):
    if (width_mm == 9).any():
        raise ValueError("</script> [red] no stock")
    factor = np.array([{"=1+1": 1, "</script>": 2, "[red]": 3, "$a^$": 4}[k] for k in kind])
    return {"=1+1": width_mm * factor, "</script><b>$x^$ [red]": 10 / width_mm / factor}
"""
AWKWARD_STUDY = """\
title = "</script><i>[red] $5^$ =1+1"
model = "model.py:model"

[variables]
width_mm = { min = 1, max = 9, step = 1 }
kind = { values = ["=1+1", "</script>", "[red]", "$a^$"] }

[objectives]
"=1+1" = "min"
"</script><b>$x^$ [red]" = "min"

[search]
engine = "grid"
"""


def run_in(factory, study, model=""):
    home = factory.mktemp("run")
    (home / "study.toml").write_text(study, encoding="utf-8")
    (home / "model.py").write_text(model, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        return drivetune.run(home / "study.toml", out=home / "run", jobs=1, allow_code=True)


@pytest.fixture(scope="session")
def scooter_run(tmp_path_factory):
    more = "[tolerances]\nbelt_friction = { min = 0.3, max = 0.4 }\n[search]"
    study = SMALL_STUDY.replace("[search]", more).replace("top_speed_kmh", "belt_life_km")
    return run_in(tmp_path_factory, study)


@pytest.fixture(scope="session")
def infeasible_run(tmp_path_factory):
    return run_in(tmp_path_factory, SMALL_STUDY.replace("min = 1.2", "min = 5"))


@pytest.fixture(scope="session")
def awkward_run(tmp_path_factory):
    """A user's model, whose names are markup in one place or another."""
    return run_in(tmp_path_factory, AWKWARD_STUDY, AWKWARD_MODEL)
