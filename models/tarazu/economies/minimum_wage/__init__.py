"""A log-linear New Keynesian oil exporter with an indexed minimum wage."""
