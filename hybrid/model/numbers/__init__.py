"""Numbers and units, from what users write to the integers inside."""
