"""Figures to compare with: what a paper printed or what history did, set beside a run's results."""
