"""An optimiser, a local search and a memory, behind one ask-and-tell interface.

What is asked for depends only on the seed and on what was told: never on the budget, the clock or
the number of workers. So replaying stored scores resumes a search exactly.
"""

from typing import Protocol

import numpy as np

from .memory import Memory
from .moves import neighbours
from .pareto import Scores
from .refine import refine
from .space import Codes, Space

# The share of each batch that the local search may take.
LOCAL_SHARE = 0.7
SMALLEST_BATCH, LARGEST_BATCH = 12, 1024


class Proposer(Protocol):
    def propose(self, count: int) -> Codes:
        """Designs to try. They may repeat each other and earlier ones."""

    def learn(self, codes: Codes, memory: Memory) -> None:
        """Hear of newly scored designs, its own or not. `memory` holds every score."""


class Search:
    def __init__(
        self,
        space: Space,
        proposer: Proposer,
        memory: Memory,
        *,
        seed: int,
        first: Codes | None = None,
        batch: int | None = None,
    ) -> None:
        self._space, self._proposer, self._memory = space, proposer, memory
        self._first, self._batch = first, batch
        self._rng = np.random.default_rng([seed, 1])

    def ask(self) -> Codes:
        """Designs that were never asked for before. None are left when it is empty."""
        space, memory = self._space, self._memory
        if not len(memory):
            # Just enough to fit a plane through: the sooner learning starts, the better.
            count = self._batch or max(len(space.variables) + 6, SMALLEST_BATCH)
            head = [] if self._first is None else [self._first]
            return memory.unseen(np.vstack([*head, space.spread(count, self._rng)]))[:count]
        # Small batches learn fastest at first; later, large ones spread the overhead.
        count = self._batch or min(max(len(memory) // 8, SMALLEST_BATCH), LARGEST_BATCH)
        local = refine(space, memory, int(count * LOCAL_SHARE), self._rng)
        evolved = self._proposer.propose(count - int(count * LOCAL_SHARE))
        return self._top_up(memory.unseen(np.vstack([local, evolved])), count)

    def tell(self, codes: Codes, scores: Scores) -> None:
        self._memory.add(codes, scores)
        self._proposer.learn(codes, self._memory)

    def _top_up(self, batch: Codes, count: int) -> Codes:
        """Spend the places that repeats left empty, so that a small space ends up complete."""
        space, memory, rng = self._space, self._memory, self._rng
        if len(batch) < count:
            near = neighbours(space, memory.codes[memory.leaders], count, rng)
            batch = memory.unseen(np.vstack([batch, near, space.random(4 * count, rng)]))
        if len(batch) < count and space.size is not None:
            places = np.arange(min(space.size, len(memory) + count))
            batch = memory.unseen(np.vstack([batch, space.at(places)]))
        return batch[:count]
