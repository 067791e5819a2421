"""The command line: arguments, exit codes and error display."""
