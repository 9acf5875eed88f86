"""Families that stay together: a Behaviour in NumPy."""

import numpy as np

import mesa_evac as evac

PLAN = evac.FloorPlan("POLYGON ((0 0, 40 0, 40 12, 0 12, 0 0))", {"gate": "LINESTRING (40 4, 40 8)"})
SIZE = 4


class StayTogether(evac.Behaviour):
    def apply(self, people):
        """Be drawn to the family's centre, the more the farther it is beyond a metre."""
        family = (people.ids - 1) // SIZE
        sums = np.column_stack([np.bincount(family, along) for along in people.position.T])
        to_centre = sums[family] / np.bincount(family)[family, None] - people.position
        distance = np.linalg.norm(to_centre, axis=1, keepdims=True)
        return to_centre * np.clip(distance - 1, 0, None) / np.maximum(distance, 1)


class Relative(evac.Pedestrian):
    behaviours = (evac.ExitSeeking(), StayTogether(weight=1.0))


def square(together=True, **keywords):
    kind = Relative if together else evac.Pedestrian
    families = [evac.Group(count=SIZE, area="POLYGON ((0 0, 8 0, 8 12, 0 12, 0 0))", agent_class=kind)] * 10
    return evac.SocialForceModel(PLAN, families, **keywords)
