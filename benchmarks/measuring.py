"""Times whole commands, and lays figures out as tables."""

import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

DRIVETUNE = str(Path(sys.executable).with_name("drivetune"))
ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    # From the launch until the last design is on disk, before the analysis and the report.
    searched: float
    # The peak of the process and its workers together.
    megabytes: float


def seconds_of(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True, cwd=ROOT)
    return time.perf_counter() - start


def cost_of_run(study: object, *options: object) -> Cost:
    """The whole of `drivetune run`: start-up, search, analysis, files and report."""
    with TemporaryDirectory() as folder:
        command = [DRIVETUNE, "run", study, "--out", folder, "--allow-code", *options]
        start, peak = time.time(), 0
        process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.05)
        if process.returncode:
            raise RuntimeError(f"{command} ended with {process.returncode}")
        searched = Path(folder, "evaluations.csv").stat().st_mtime - start
        return Cost(time.time() - start, searched, peak / 1e6)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"{title}\n\n" + "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
