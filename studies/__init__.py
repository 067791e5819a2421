"""Study files, users' data files, running a study and the run folder."""
