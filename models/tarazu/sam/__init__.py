"""The social accounting matrix: reading, roles, checks, balancing, aggregation and multipliers."""
