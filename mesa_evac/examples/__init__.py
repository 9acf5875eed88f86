"""Scenarios that ship with the package."""

from pathlib import Path

OFFICE = Path(__file__).with_name("office.toml")
"""A floor with four offices, a lecture room and a canteen. ``mesa-evac run`` evacuates it by default."""
