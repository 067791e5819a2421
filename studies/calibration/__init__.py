"""Fits a model's parameters to logs and measurements."""
