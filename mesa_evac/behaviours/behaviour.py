"""What the file of a rule starts from."""

from mesa_evac.crowd.behaviour import Behaviour
from mesa_evac.geometry.vectors import normalised

__all__ = ["Behaviour", "normalised"]
