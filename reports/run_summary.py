"""The terminal summary of a run."""

import math
from collections.abc import Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from ..studies.records import OK, OVER_LIMIT
from ..studies.run import Design, Run
from ..studies.summary import assumed_inputs, summarise
from .console import make_table, plain, print_points
from .figures import change, figure, heading

DESIGNS_ACROSS = 6
BEATERS_SHOWN = 4


def print_run(console: Console, run: Run) -> None:
    summary = summarise(run)
    console.print(plain(run.title, "bold"))
    console.print(plain(_effort(summary)))
    if summary["front"]:
        _print_front(console, run, summary)
    elif summary["evaluations"]:
        _print_misses(console, run, summary)
    print_points(console, "How far to trust it", _trust(run, summary))


def _effort(summary: Mapping[str, Any]) -> str:
    if summary["engine"] == "grid":
        engine = "grid"
    else:
        engine = f"{summary['engine']} {summary['algorithm']}, seed {summary['seed']}"
    front = (
        "exact front" if summary["exact"] else "front" if summary["finished"] else "front so far"
    )
    return (
        f"{summary['evaluations']:,} designs ({engine}): {summary['feasible']:,} feasible, "
        f"{len(summary['front']):,} on the {front}."
    )


def _print_front(console: Console, run: Run, summary: Mapping[str, Any]) -> None:
    several = len(run.goals.objectives) > 1
    designs = [("balanced pick" if several else "best", summary["recommended"])]
    if several:
        designs += [(f"best {run.about(n)['label']}", d) for n, d in summary["best"].items()]
    _print_designs(console, run, designs)

    if run.baseline is not None and several:
        beaters = summary["beats_baseline"]
        console.print()
        if beaters:
            title = f"Better than the baseline, and worse on no objective: {len(beaters):,}"
            rest = f" (first {BEATERS_SHOWN})" if beaters[BEATERS_SHOWN:] else ""
            console.print(plain(f"{title} on the front{rest}", "bold"))
            shown = [(f"#{n}", design) for n, design in enumerate(beaters[:BEATERS_SHOWN], 1)]
            _print_designs(console, run, shown, constraints=False)
        else:
            console.print(plain("No feasible design beats the baseline on every objective."))
    print_points(console, "What holds it back", _limits(run, summary))


def _print_misses(console: Console, run: Run, summary: Mapping[str, Any]) -> None:
    console.print()
    console.print(plain("No design is feasible.", "bold red"))
    nearest = [(f"nearest #{n}", design) for n, design in enumerate(summary["nearest"], 1)]
    if nearest:
        _print_designs(console, run, nearest)
    cures = [
        f"Relax {cure['name']} from {cure['side']} = {figure(cure['limit'])} to "
        f"{figure(_lenient(cure['needed'], cure['side']))}."
        for cure in summary["relax"]
    ]
    print_points(console, "To let the nearest design in", cures)
    if not nearest:
        print_points(console, "No design works at all. The commonest reasons", summary["faults"])


def _lenient(value: float, side: str) -> float:
    """Four digits, rounded the way that keeps the design inside the limit."""
    scale = 10.0 ** (3 - math.floor(math.log10(abs(value) or 1)))
    return (math.floor if side == "min" else math.ceil)(value * scale) / scale


def _print_designs(
    console: Console, run: Run, designs: list[tuple[str, Design]], *, constraints: bool = True
) -> None:
    lead = [] if run.baseline is None else [("baseline", run.baseline)]
    tables = math.ceil(len(designs) / (DESIGNS_ACROSS - len(lead)))
    across = math.ceil(len(designs) / tables)
    objectives = [objective.name for objective in run.goals.objectives]
    limited = [name for name in run.goals.names if name not in objectives] if constraints else []
    for start in range(0, len(designs), across):
        shown = lead + designs[start : start + across]
        table = make_table(["", *(name + _mark(design) for name, design in shown)])
        for column, (name, design) in zip(table.columns[1:], shown, strict=True):
            cells = [figure(design[key]) for key in [*run.variables, *objectives, *limited]]
            column.width = max(7, *map(len, (name + _mark(design)).split() + cells))
        for group in (list(run.variables), objectives, limited):
            for name in group:
                cells = [figure(design[name]) for _, design in shown]
                table.add_row(*map(plain, [heading(run.about(name)), *cells]))
                if group is objectives and lead and lead[0][1]["status"] in (OK, OVER_LIMIT):
                    table.add_row("", "", *(_change(run, name, design) for _, design in shown[1:]))
            table.add_section()
        console.print()
        console.print(table)
        if any(_mark(design) for _, design in shown):
            console.print(plain("* outside what the model was checked on", "dim"))


def _mark(design: Design) -> str:
    return "" if design["in_checked_range"] else "*"


def _change(run: Run, name: str, design: Design) -> Text:
    assert run.baseline is not None
    sign = next(objective.sign for objective in run.goals.objectives if objective.name == name)
    gain = sign * (run.baseline[name] - design[name])
    style = "cyan" if gain > 0 else "yellow" if gain < 0 else "dim"
    return plain(change(design[name], run.baseline[name]), style)


def _limits(run: Run, summary: Mapping[str, Any]) -> list[str]:
    points = []
    if binding := summary["binding_constraints"]:
        points.append(f"Binding constraints, which rule out better designs: {', '.join(binding)}.")
    elif run.goals.constraints:
        points.append("No constraint binds: relaxing one would not have improved the front.")
    if bounds := summary["on_bounds"]:
        ends = ", ".join(f"{name} ({end})" for name, end in bounds.items())
        points.append(f"On a bound in the pick, so a wider range may do better: {ends}.")
    else:
        points.append("No variable of the pick sits on a bound.")
    return points


def _trust(run: Run, summary: Mapping[str, Any]) -> list[str]:
    points = list(summary["warnings"])
    if assumed := assumed_inputs(run):
        points.append(
            f"{len(assumed)} inputs are assumed or fitted, not measured on your machine: "
            f"`drivetune describe {run.manifest['model']['name']}` lists them."
        )
    return points
