"""One module for each built-in model, of the same name, with `checks()` and `errata()`."""
