"""Starts a run, and sees that however it ends its folder is left in order."""

import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ..objectives.errors import InputError, RunError
from ..optim.workers import Workers, WorkersLostError
from . import limits
from .analysis import analyse
from .folder import LOCK, Log, claim_folder, locked, start_folder
from .manifest import mark_finished
from .run import Run
from .runner import Progress, Runner
from .study import Study


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM, after the work so far was saved."""

    def __init__(self, folder: Path) -> None:
        super().__init__(f"The work so far is in {folder}.")
        self.folder = folder


@dataclass(frozen=True, kw_only=True)
class Execution:
    """How a run is carried out. None of this changes its results."""

    jobs: int | None = None
    progress: Progress = lambda done, budget, feasible: None

    def workers(self) -> Workers:
        if self.jobs is not None and not (self.jobs == -1 or 1 <= self.jobs <= limits.JOBS):
            raise InputError(f"--jobs {self.jobs}: give 1 to {limits.JOBS}, or -1 for every core.")
        return Workers(self.jobs)


def run_study(study: Study, out: Path | None, execution: Execution) -> Run:
    with closing(execution.workers()) as workers:
        made_here = out is None or not out.exists()
        folder = claim_folder(out, study.name)
        with locked(folder), _failures_explained(folder):
            start_folder(folder, study)
            try:
                return carry_out(study, folder, workers, execution.progress)
            except InputError as error:
                # A user's model shows its outputs only by running, so a typo can surface here.
                mistake = error
                _clear(folder)
        if made_here:
            shutil.rmtree(folder, ignore_errors=True)
        raise mistake


def carry_out(study: Study, folder: Path, workers: Workers, progress: Progress) -> Run:
    """Take the run in a locked folder to its end."""
    with closing(Log(folder)) as log, _sigterm_as_interrupt():
        runner = None
        try:
            runner = Runner(study, folder, log, workers)
            runner.search(progress)
            runner.save()
            if runner.tally.failed < runner.tally.count:
                analyse(replace(study, problem=runner.problem), Run(folder), workers)
            mark_finished(folder)
        except KeyboardInterrupt:
            if runner is not None:
                # The interrupt may have come between a write and its count.
                runner.recall()
                runner.save(hurried=True)
            raise Interrupted(folder) from None
    tally = runner.tally
    if tally.failed == tally.count:
        reasons = "; ".join(reason for reason, _ in tally.faults.most_common(2))
        raise RunError(
            f"All {tally.count:,} designs failed: {reasons}. Mend the model, and run it again. "
            f"Each design's reason is in {log.path}."
        )
    return Run(folder)


@contextmanager
def _failures_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, WorkersLostError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(
            f"The run stopped: {cause}. The work so far is kept. "
            f"Once that is mended, go on with `drivetune resume {folder}`."
        ) from None


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _clear(folder: Path) -> None:
    """Take back what `start_folder` wrote, unless there are results."""
    with closing(Log(folder)) as log:
        if not log.empty:
            return
    for entry in folder.iterdir():
        if entry.is_dir():
            shutil.rmtree(entry)
        elif entry.name != LOCK:
            entry.unlink()
