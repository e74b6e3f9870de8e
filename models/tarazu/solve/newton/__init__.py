"""Newton steps, and the linear algebra that makes them quick."""
