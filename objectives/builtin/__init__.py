"""One declaration per model. The file name is the model name, and `MODEL` is the model."""
