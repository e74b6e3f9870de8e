"""A country's pension system: real demography, income groups and a benefit formula, in calendar years."""
