"""The rules that decide where people want to go: one short file a rule."""

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.behaviours.communication import Communication
from mesa_evac.behaviours.exit_logit import LogitExitChoice
from mesa_evac.behaviours.exit_seeking import ExitSeeking
from mesa_evac.behaviours.exit_sighting import ExitSighting
from mesa_evac.behaviours.exploring import Exploring
from mesa_evac.behaviours.fear import FearContagion
from mesa_evac.behaviours.herding import Herding
from mesa_evac.behaviours.memory import Memory
from mesa_evac.behaviours.quickest_exit import QuickestExit
from mesa_evac.behaviours.stair_taking import StairTaking
from mesa_evac.behaviours.starting import StartingToMove
from mesa_evac.behaviours.stay_together import StayTogether
from mesa_evac.behaviours.wall_following import WallFollowing

__all__ = [
    "Behaviour",
    "Communication",
    "ExitSeeking",
    "ExitSighting",
    "Exploring",
    "FearContagion",
    "Herding",
    "LogitExitChoice",
    "Memory",
    "QuickestExit",
    "StairTaking",
    "StartingToMove",
    "StayTogether",
    "WallFollowing",
]
