"""What is worked out from a study or its run: sensitivity, tolerances, curves, sweeps."""
