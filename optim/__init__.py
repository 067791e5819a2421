"""Search spaces, engines, parallel evaluation and Pareto tools. Knows no drivetrain."""
