"""Zone sums and totals: net, pay, averages and oil in place, with their ranges."""
