"""Numba kernels: arrays in, arrays out. Nothing here knows of Mesa, shapely or files."""
