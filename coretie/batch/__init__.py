"""What applying transforms to one file gives: curves, zone summaries, checks against core, and what a plot shows."""
