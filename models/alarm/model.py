"""Alarm that spreads by contact and raises speed: a Behaviour with a state of its own."""

import numpy as np

import mesa_evac as evac

PLAN = evac.FloorPlan("POLYGON ((0 0, 30 0, 30 6, 0 6, 0 0))", {"end": "LINESTRING (30 0, 30 6)"})


class Alarm(evac.Behaviour):
    def apply(self, people):
        """Catch it from anyone alarmed within arm's length, at the model's rate of contagion a second."""
        alarmed = people.state("alarmed", False)
        alarmed |= people.ids <= 3
        i, j = people.neighbors
        near = np.linalg.norm(people.position[i] - people.everyone.position[j], axis=1) < 0.9
        contacts = np.bincount(i, near & people.everyone.state("alarmed", False)[j], len(people))
        chance = 1 - np.exp(-people.model.contagion * contacts * people.parameters.step_length)
        alarmed |= people.rng.random(len(people)) < chance
        people.desired_speed = np.where(alarmed, 2.5, 0.8)


class Excitable(evac.Pedestrian):
    behaviours = (Alarm(), evac.ExitSeeking())


class Corridor(evac.SocialForceModel):
    def __init__(self, contagion=2.0, **kwargs):
        self.contagion = contagion
        back = evac.Group(count=3, area="POLYGON ((0 0, 1 0, 1 6, 0 6, 0 0))")
        super().__init__(PLAN, [back, evac.Group(count=100)], informed_class=Excitable, **kwargs)
