"""Terminal summaries, plots and the HTML report, drawn from finished work."""
