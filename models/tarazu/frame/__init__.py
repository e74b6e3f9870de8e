"""What every economy is made of: parameters, experiments, closures, foresight and comparisons."""
