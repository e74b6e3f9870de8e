"""From Pyomo expressions to functions that give residuals and derivatives."""
