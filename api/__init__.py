"""Design optimisation for small-vehicle drivetrains."""
