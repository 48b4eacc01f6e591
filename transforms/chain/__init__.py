"""From the inputs at hand to a curve: which steps lead there, and their evaluation."""
