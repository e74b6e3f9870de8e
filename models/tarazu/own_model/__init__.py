"""A script's own Pyomo model as an economy: read into a blueprint, and solved by the frame."""
