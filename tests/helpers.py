"""A small study, and checks that do not go through the code under test."""

from pathlib import Path

import numpy as np

SMALL_STUDY = """\
format = 1
model = "scooter"

[fixed]
load_kg = 85

[variables]
pulley_angle_deg = { min = 12, max = 14, step = 0.5 }
roller_mass_g = { values = [12, 13, 15, 18] }
roller_shape = { values = ["round", "sliding"] }

[objectives]
time_0_60_s = "min"
top_speed_kmh = "max"

[constraints]
slip_margin = { min = 1.2 }

[search]
engine = "pymoo"
evaluations = 4000
seed = 1
"""


def write_study(old="", new="", name="study.toml"):
    assert old in SMALL_STUDY
    Path(name).write_text(SMALL_STUDY.replace(old, new, 1), encoding="utf-8")
    return name


def undominated(costs):
    """The definition of a Pareto front, pair by pair."""
    costs = np.asarray(costs, dtype=float)
    return np.array(
        [not ((costs <= row).all(axis=1) & (costs < row).any(axis=1)).any() for row in costs],
        dtype=bool,
    )


def designs(frame, names):
    return sorted(map(tuple, frame[list(names)].to_numpy().tolist()))
