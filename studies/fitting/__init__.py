"""Turns a table of experiments into a surrogate."""
