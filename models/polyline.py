"""Curves held as nodes joined by straight lines: one row per node, one column per design."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

# Tables longer than this are taken to be logs, and are averaged down to it.
MOST_ROWS = 48


@dataclass(frozen=True)
class Place:
    """A point on each design's curve: `fraction` of the way from node `row` to the next."""

    row: NDArray[np.intp]
    fraction: Floats

    def start(self, nodes: Floats, ahead: int = 0) -> Floats:
        """The value at the node before. `nodes` may have a leading axis of fields."""
        designs = nodes.shape[-1]
        flat = nodes.reshape(*nodes.shape[:-2], -1)
        values: Floats = flat.take((self.row + ahead) * designs + np.arange(designs), axis=-1)
        return values

    def of(self, nodes: Floats) -> Floats:
        before = self.start(nodes)
        return before + self.fraction * (self.start(nodes, 1) - before)


def first_reaching(nodes: Floats, level: Floats | float) -> Place:
    """Where each curve first rises to `level`, or its end if it never does.

    `level` is one row of designs, or several rows for several places on each curve.
    """
    level = np.atleast_1d(level)
    reached = nodes[1:] >= level[..., None, :]
    reached[..., 0, :] |= nodes[0] >= level
    reached[..., -1, :] = True
    place = Place(reached.argmax(axis=-2), level)
    before = place.start(nodes)
    rise = np.maximum(place.start(nodes, 1) - before, 1e-100)
    return Place(place.row, np.minimum(np.maximum((level - before) / rise, 0.0), 1.0))


def inserted(nodes: Floats, place: Place, node: Floats) -> Floats:
    """Fields × nodes × designs, with one more node at `place`."""
    longer = np.concatenate([nodes, nodes[:, -1:]], axis=1)
    np.copyto(longer[:, 1:], nodes, where=np.arange(nodes.shape[1])[:, None] > place.row)
    longer[:, place.row + 1, np.arange(nodes.shape[2])] = node
    return longer


def spaced(first: Floats, last: Floats, steps: int) -> Floats:
    """`steps` + 1 evenly spaced rows."""
    return first + (last - first) * (np.arange(steps + 1.0) / steps)[:, None]


def running_total(steps: Floats) -> Floats:
    """The sum up to each node, from 0 at the first. Adds in one order for any batch size."""
    total = np.zeros((len(steps) + 1, *steps.shape[1:]))
    for row, step in enumerate(steps):
        np.add(total[row], step, out=total[row + 1])
    return total


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A short table as it is; a long one as the means of equal bands of x, over the same span."""
    if len(x) <= MOST_ROWS:
        return x, y
    band = np.minimum(((x - x[0]) / (x[-1] - x[0]) * MOST_ROWS).astype(np.intp), MOST_ROWS - 1)
    rows = np.bincount(band)
    mean_x, mean_y = (np.bincount(band, column)[rows > 0] / rows[rows > 0] for column in (x, y))
    for end, inner in ((0, 1), (-1, -2)):
        slope = (mean_y[end] - mean_y[inner]) / (mean_x[end] - mean_x[inner])
        mean_y[end] += slope * (x[end] - mean_x[end])
        mean_x[end] = x[end]
    return mean_x, mean_y
