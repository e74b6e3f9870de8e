"""What a solved CGE run shows: welfare, tables, charts and the answer in words."""
