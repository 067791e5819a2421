"""Starts or resumes a run, and sees that however it ends its folder is left in order."""

import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ...objectives.errors import InputError, RunError
from ...optim.workers import Workers, WorkersLostError
from ..analysis.store import analyse
from ..manifest import mark_finished, read_manifest
from ..run import Run
from ..study import Study
from .execution import Execution
from .folder import LOCK, Log, claim_folder, locked, logged_rows, resume_command, start_folder
from .reopening import reopen
from .runner import Runner


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM, after the work so far was saved."""

    def __init__(self, folder: Path, command: str) -> None:
        super().__init__(f"Stopped, with the work so far saved. Go on with: {command}")
        self.folder = folder


def run_study(study: Study, out: Path | None, execution: Execution, label: str = "") -> Run:
    """Without `out`, the new folder is named for `label`, or else for the study."""
    with closing(execution.workers()) as workers:
        made_here = out is None or not out.exists()
        folder = claim_folder(out, label or study.name)
        with locked(folder):
            try:
                start_folder(folder, study)
            except OSError as error:
                mistake: Exception = RunError(
                    f"{folder} cannot be written: {error.strerror}. Make room, or give --out."
                )
            else:
                try:
                    return _carry_out(study, folder, workers, execution)
                except InputError as error:
                    # A user's model shows its outputs only by running, so a typo can surface here.
                    mistake = error
            cleared = _clear(folder)
        if made_here and cleared:
            shutil.rmtree(folder, ignore_errors=True)
        raise mistake


def resume_run(
    folder: Path, execution: Execution, *, evaluations: int | None, allow_code: bool
) -> Run:
    """Finish a run. `evaluations` is a new total for it."""
    read_manifest(folder)
    with locked(folder), closing(execution.workers()) as workers:
        study = reopen(folder, evaluations, allow_code)
        if study is not None:
            return _carry_out(study, folder, workers, execution)
        execution.conclude(Run(folder))
        return Run(folder)


def _carry_out(study: Study, folder: Path, workers: Workers, execution: Execution) -> Run:
    """Take the run in a locked folder to its end."""
    study = execution.packed(study)
    command = resume_command(folder, study.problem.model.user_code)
    with _failures_explained(study, command), closing(Log(folder)) as log, _sigterm_as_interrupt():
        runner = None
        try:
            runner = Runner(study, folder, log, workers)
            runner.search(execution.progress)
            runner.save()
            _refuse_if_all_failed(runner, log)
            analyse(replace(study, problem=runner.problem), Run(folder), workers)
            mark_finished(folder)
            execution.conclude(Run(folder))
        except KeyboardInterrupt:
            if runner is not None:
                runner.save(hurried=True)
            raise Interrupted(folder, command) from None
    return Run(folder)


def _refuse_if_all_failed(runner: Runner, log: Log) -> None:
    tally = runner.tally
    if tally.failed == tally.count:
        reasons = "; ".join(reason for reason, _ in tally.faults.most_common(2))
        raise RunError(
            f"All {tally.count:,} designs failed: {reasons}. Mend the model, and run it again. "
            f"Each design's reason is in {log.path}."
        )


@contextmanager
def _failures_explained(study: Study, command: str) -> Iterator[None]:
    try:
        yield
    except (OSError, WorkersLostError) as error:
        cause = getattr(error, "strerror", None) or error
        hint = ""
        if "same designs" in str(error) and study.problem.model.user_code:
            hint = " If the model crashes on them, set time_limit_s: then only they fail."
        raise RunError(
            f"The run stopped: {cause}.{hint} The work so far is kept. "
            f"Once that is mended, go on with: {command}"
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


def _clear(folder: Path) -> bool:
    """Take back what `start_folder` wrote, unless there are results."""
    if logged_rows(folder)[0]:
        return False
    for entry in folder.iterdir():
        if entry.is_dir():
            shutil.rmtree(entry)
        elif entry.name != LOCK:
            entry.unlink()
    return True
