"""Overlapping generations with a pension scheme, in the tradition of Auerbach and Kotlikoff."""
