"""Commands that search."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .shared import (
    INTERRUPTED,
    NOTHING_FEASIBLE,
    AllowCode,
    Assignments,
    Json,
    console,
    print_json,
    say,
)

if TYPE_CHECKING:
    from ..studies.run import Run

Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A new run folder. Default: runs/STUDY-N.")
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", help="Worker processes. Default: every core, once that pays."),
]


def run(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A file, or a bundled study.")],
    out: Out = None,
    engine: Annotated[str | None, typer.Option(metavar="pymoo|optuna|grid")] = None,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="pymoo: nsga2, nsga3, sms-emoa. Optuna: nsga2, tpe."),
    ] = None,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="Designs to try.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="One seed, one result.")] = None,
    jobs: Jobs = None,
    assignments: Assignments = None,
    allow_code: AllowCode = False,
    as_json: Json = False,
) -> None:
    """Search a study, and write its run folder."""
    from ..reports.html import write_report
    from ..studies.opening import Overrides
    from ..studies.session import Execution, run_study
    from ..studies.setup import read_assignments
    from ..studies.study import load_study

    search = {"engine": engine, "algorithm": algorithm, "evaluations": evaluations, "seed": seed}
    inputs = read_assignments(assignments or [])
    loaded = load_study(study, Overrides(search=search, inputs=inputs, allow_code=allow_code))
    with _watched(as_json) as progress:
        finished = run_study(loaded, out, Execution(jobs=jobs, progress=progress))
    write_report(finished)
    _show(finished, as_json)
    if not len(finished.front):
        raise typer.Exit(NOTHING_FEASIBLE)


@contextmanager
def _watched(as_json: bool) -> Iterator[Callable[[int, int, int], None]]:
    """A progress bar, and on Ctrl-C the front so far."""
    from rich import progress

    from ..reports.console import make_console
    from ..studies.run import Run
    from ..studies.session import Interrupted

    screen = make_console(stderr=True)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeRemainingColumn(),
        console=screen,
        transient=True,
        redirect_stdout=False,
        disable=not screen.is_terminal,
    )
    task = bar.add_task("", total=None)
    try:
        with bar:
            yield lambda done, budget, feasible: bar.update(
                task, completed=done, total=budget, description=f"{feasible:,} feasible"
            )
    except Interrupted as stop:
        _show(Run(stop.folder), as_json)
        raise typer.Exit(INTERRUPTED) from None


def _show(run: "Run", as_json: bool) -> None:
    from ..reports.run_summary import print_run
    from ..studies.summary import summarise

    if as_json:
        print_json(summarise(run))
    else:
        print_run(console(), run)
        say(f"\nRun folder: {run.folder}")


COMMANDS = (run,)
