"""Optuna's NSGA-II and TPE samplers, driven by ask and tell on an in-memory study."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from .memory import Memory
from .space import Codes, Space, Variable

# Samplers do arithmetic on scores, so a design that does not work gets a huge one, not inf.
WORST = 1e30


class OptunaProposer:
    def __init__(self, space: Space, objectives: int, algorithm: str, seed: int) -> None:
        self._space = space
        self._distributions = {v.name: _distribution(v) for v in space.variables}
        sampler_of = (
            optuna.samplers.TPESampler if algorithm == "tpe" else optuna.samplers.NSGAIISampler
        )
        with quiet():
            self._study = optuna.create_study(
                directions=["minimize"] * objectives, sampler=sampler_of(seed=seed)
            )
        self._open: list[optuna.Trial] = []

    def propose(self, count: int) -> Codes:
        with quiet():
            self._open = [self._study.ask(self._distributions) for _ in range(count)]
        return self._open_codes()

    def learn(self, codes: Codes, memory: Memory) -> None:
        own = memory.rows_of(self._open_codes())
        others = np.setdiff1d(memory.rows_of(codes), own)
        with quiet():
            trials = self._open + [self._adopt(design) for design in memory.codes[others]]
            scores = memory.scores[np.concatenate([own, others])]
            for trial, objectives, violation in zip(
                trials, scores.objectives, scores.violation, strict=True
            ):
                trial.set_constraint("violation", min(float(violation), WORST))
                self._study.tell(trial, objectives.clip(max=WORST).tolist())
        self._open = []

    def _open_codes(self) -> Codes:
        rows = [
            [params[name] for name in self._space.names]
            for params in (t.params for t in self._open)
        ]
        return self._space.repair(np.array(rows, dtype=float).reshape(-1, len(self._space.names)))

    def _adopt(self, design: Codes) -> optuna.Trial:
        """Open a trial for a design that the sampler did not choose."""
        self._study.enqueue_trial(
            {
                variable.name: float(code) if variable.levels is None else int(code)
                for variable, code in zip(self._space.variables, design, strict=True)
            }
        )
        trial = self._study.ask(self._distributions)
        sampler = self._study.sampler
        if isinstance(sampler, optuna.samplers.BaseGASampler):
            # A trial joins a generation when it is sampled, and this one never is.
            frozen = self._study.get_trials(deepcopy=False)[trial.number]
            sampler.get_trial_generation(self._study, frozen)
        return trial


def _distribution(variable: Variable) -> BaseDistribution:
    """Levels are searched by index, because stepped floats come back with rounding errors."""
    if variable.levels is None:
        return FloatDistribution(variable.low, variable.high)
    if variable.ordered:
        return IntDistribution(0, int(variable.high))
    return CategoricalDistribution(list(range(len(variable.levels))))


@contextmanager
def quiet() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)
