"""The public function that checks the models."""

import pandas as pd

from .studies.validation import validate_models


def validate(*models: str) -> pd.DataFrame:
    """The built-in models, or those named, against published figures: one row for each figure.

    A miss is a row with `passed` False. `attrs` holds the rest of what `validate --json` prints,
    with the `published_errors`.
    """
    document = validate_models(models)
    frame = pd.DataFrame(document.pop("checks"))
    frame.attrs.update(document)
    return frame
