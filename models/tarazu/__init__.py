"""Economy-wide policy models."""
