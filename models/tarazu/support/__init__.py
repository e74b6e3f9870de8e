"""What every part uses: errors, messages, names, safe writing and signals."""
