"""Segments, and grids for finding what is near."""
