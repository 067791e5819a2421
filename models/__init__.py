"""Physics and surrogates: pure NumPy functions over batches of designs, in SI."""
