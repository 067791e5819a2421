"""A name ends in its unit. This module reads that ending, and converts to and from SI."""

import math
from functools import cache
from typing import NamedTuple

from ..models.arrays import Floats


class Unit(NamedTuple):
    symbol: str
    in_si: float
    pint: str


NO_UNIT = Unit("", 1.0, "dimensionless")
UNITS = {
    "deg": Unit("°", math.pi / 180, "degree"),
    "g": Unit("g", 1e-3, "gram"),
    "gpa": Unit("GPa", 1e9, "GPa"),
    "h": Unit("h", 3600.0, "hour"),
    "kg": Unit("kg", 1.0, "kg"),
    "kg_m2": Unit("kg·m²", 1.0, "kg*m**2"),
    "kg_m3": Unit("kg/m³", 1.0, "kg/m**3"),
    "kg_per_m": Unit("kg/m", 1.0, "kg/m"),
    "km": Unit("km", 1e3, "km"),
    "kmh": Unit("km/h", 1 / 3.6, "km/hour"),
    "kn": Unit("kN", 1e3, "kN"),
    "kw": Unit("kW", 1e3, "kW"),
    "m": Unit("m", 1.0, "m"),
    "m2": Unit("m²", 1.0, "m**2"),
    "m_s": Unit("m/s", 1.0, "m/s"),
    "m_s2": Unit("m/s²", 1.0, "m/s**2"),
    "mm": Unit("mm", 1e-3, "mm"),
    "mm2": Unit("mm²", 1e-6, "mm**2"),
    "mpa": Unit("MPa", 1e6, "MPa"),
    "n": Unit("N", 1.0, "N"),
    "n_per_mm": Unit("N/mm", 1e3, "N/mm"),
    "n_s_per_mm": Unit("N·s/mm", 1e3, "N*s/mm"),
    "nm": Unit("N·m", 1.0, "N*m"),
    "nm_per_deg": Unit("N·m/°", 180 / math.pi, "N*m/degree"),
    "pct": Unit("%", 0.01, "percent"),
    "rpm": Unit("rpm", math.pi / 30, "rpm"),
    "s": Unit("s", 1.0, "s"),
    "w": Unit("W", 1.0, "W"),
}


@cache
def _ending(name: str) -> str:
    return max((end for end in UNITS if name.endswith(f"_{end}")), key=len, default="")


def unit_of(name: str) -> Unit:
    return UNITS.get(_ending(name), NO_UNIT)


def label_of(name: str) -> str:
    """Plain words for a name: `roller_mass_g` gives "roller mass"."""
    ending = _ending(name)
    stem = name.removesuffix(f"_{ending}") if ending and ending != "rpm" else name
    return stem.replace("_", " ")


def from_si(**values: Floats) -> dict[str, Floats]:
    """Convert each SI value to the unit that its name ends in."""
    return {name: value / unit_of(name).in_si for name, value in values.items()}
