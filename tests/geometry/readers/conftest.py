import pytest

from mesa_evac.geometry.readers import read_file
from mesa_evac.geometry.readers.files import Files
from mesa_evac.geometry.readers.keys import PlanKeys
from mesa_evac.geometry.shapes import as_shape


@pytest.fixture(scope="session")
def read():
    """Read a plan from text or bytes. ``said`` on the result holds its notes as one text."""

    def read(name, content, beside=None, exits=None, **keys):
        shapes = {key: as_shape(value, key) for key, value in (exits or {}).items()}
        reading = read_file(name, Files(given={name: content, **(beside or {})}), PlanKeys(**keys), shapes)
        reading.said = "\n".join(reading.notes)
        reading.area = reading.plan.walkable.area
        return reading

    return read
