"""Models with lags and leads: transition paths, stability, and first-order solutions."""
