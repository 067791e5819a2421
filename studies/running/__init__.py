"""Carries a study out in its run folder: start, resume and rerun."""
