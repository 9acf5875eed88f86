"""Scenarios that ship with the package."""

from pathlib import Path

OFFICE = Path(__file__).with_name("office.toml")
"""A floor with four offices, a lecture room and a canteen. ``mesa-evac run`` evacuates it by default."""
SCHOOL = Path(__file__).with_name("school.toml")
"""Three storeys of classrooms, with a stairwell at each end."""
EXAMPLES = {"office": OFFICE, "school": SCHOOL}
"""What the commands take by name."""
