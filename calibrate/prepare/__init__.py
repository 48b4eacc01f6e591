"""From measurements to samples: depth shifts, ties to the logs, and corrections."""
