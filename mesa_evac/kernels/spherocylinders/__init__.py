"""Bodies with shoulders."""
