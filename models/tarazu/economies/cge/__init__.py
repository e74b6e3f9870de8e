"""The recursive-dynamic CGE model, for any SAM."""
