"""Physics as named, unit-bearing inputs and outputs, and as objectives and constraints."""
