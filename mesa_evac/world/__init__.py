"""The building as it is now, and the clock."""
