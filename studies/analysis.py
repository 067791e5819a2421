from ..optim.workers import Workers
from .run import Run
from .study import Study


def analyse(study: Study, run: Run, workers: Workers) -> None: ...
