"""The study of kind "frontier": the best rules for the oil fund, under random oil prices."""
