"""Shortest ways, lanes round corners and detours."""
