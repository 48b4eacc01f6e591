"""From samples to coefficients: estimators, errors, held-out validation and ranking."""
