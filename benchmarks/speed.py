"""Batches, start-up, grids and workers. `repeats` runs give a median where a run is short."""

import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import tomli_w

from drivetune.objectives.evaluation import evaluate

from .baselines import Physics
from .measuring import DRIVETUNE, cost_of_run, seconds_of, table
from .traces import STUDIES, open_benchmark

SCOOTER = STUDIES / "scooter.toml"


def batch_rate(repeats: int) -> Iterator[str]:
    rows = []
    for name in ("scooter", "drivetrain"):
        batched, single = _rates(name, repeats)
        rows.append([name, f"{batched:,.0f}", f"{single:,.0f}", f"{batched / single:.0f}"])
    header = ["model", "in a batch", "one at a time", "ratio"]
    yield table("Designs a second on one core, with every output", header, rows)


def _rates(name: str, repeats: int) -> tuple[float, float]:
    problem, physics = open_benchmark(name).problem, Physics(name)
    codes = problem.space.random(20_000, np.random.default_rng(1))
    batch = problem.fixed | problem.space.decode(codes)
    singles = [dict(zip(problem.space.names, row, strict=True)) for row in codes[:200].astype(int)]
    return (
        len(codes) / _median_seconds(lambda: evaluate(problem.model, batch), repeats),
        len(singles) / _median_seconds(lambda: list(map(physics, singles)), repeats),
    )


def _median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def start_up(repeats: int) -> Iterator[str]:
    commands = {
        'python -c "import numpy"': (sys.executable, "-c", "import numpy"),
        "drivetune --help": (DRIVETUNE, "--help"),
        "drivetune evaluate scooter": (DRIVETUNE, "evaluate", "scooter"),
    }
    # Taken in turn, so that a busy moment weighs on all alike.
    turns = [[seconds_of(*words) for words in commands.values()] for _ in range(2 * repeats)]
    times = np.median(turns, axis=0)
    rows = [
        [f"`{name}`", f"{seconds:.2f}", f"{seconds / times[0]:.1f}"]
        for name, seconds in zip(commands, times, strict=True)
    ]
    yield table("Start-up", ["command", "seconds", "ratio"], rows)


def grids(repeats: int) -> Iterator[str]:
    document = tomllib.loads(SCOOTER.read_text(encoding="utf-8"))
    document["variables"]["load_kg"] = {"min": 40, "max": 130, "step": 10}
    del document["fixed"]
    with TemporaryDirectory() as folder:
        tenfold = Path(folder, "tenfold.toml")
        tenfold.write_text(tomli_w.dumps(document), encoding="utf-8")
        usual, large = (cost_of_run(s, "--engine", "grid", "--jobs", 2) for s in (SCOOTER, tenfold))
    size = open_benchmark("scooter").problem.space.size
    rows = [
        [f"{size:,}", f"{usual.seconds:.1f}", f"{usual.megabytes:.0f}"],
        [f"{10 * size:,}", f"{large.seconds:.1f}", f"{large.megabytes:.0f}"],
        [
            "ratio",
            f"{large.seconds / usual.seconds:.1f}",
            f"{large.megabytes / usual.megabytes:.2f}",
        ],
    ]
    header = ["scooter designs", "seconds", "peak MB, all processes"]
    yield table("The exact front on two workers, as a whole command", header, rows)


def workers(repeats: int) -> Iterator[str]:
    cases = {
        "grid of a million scooter designs": (min(repeats, 3), SCOOTER, "--engine", "grid"),
        "1,000 designs of a 50 ms user model": (1, STUDIES / "slow.toml"),
        "`scooter-cvt` as bundled": (repeats, "scooter-cvt"),
    }
    rows = []
    for name, (runs, *words) in cases.items():
        choices = (("--jobs", 1), ("--jobs", 2), ())
        turns = [[cost_of_run(*words, *jobs) for jobs in choices] for _ in range(runs)]
        one, two, default = np.median([[cost.seconds for cost in turn] for turn in turns], axis=0)
        searching = median(turn[0].searched / turn[1].searched for turn in turns)
        ratios = (f"{ratio:.2f}" for ratio in (one / default, one / two, searching))
        rows.append([name, f"{one:.1f}", *ratios])
    header = ["run", "`--jobs 1`, seconds", "default", "`--jobs 2`", "the same, to the last design"]
    yield table("Speed-up of the whole command over `--jobs 1`", header, rows)
