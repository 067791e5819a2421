from ..studies.run import Run


def write_report(run: Run) -> None: ...
