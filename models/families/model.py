"""Families that stay together: a Behaviour in NumPy. evac.StayTogether is a fuller rule of this kind."""

import numpy as np

import mesa_evac as evac

PLAN = evac.FloorPlan("POLYGON ((0 0, 40 0, 40 12, 0 12, 0 0))", {"gate": "LINESTRING (40 4, 40 8)"})


class Cohesion(evac.Behaviour):
    family = evac.State(0)
    pull = evac.Parameter(
        1.0, "Draw to the family's centre, for each metre beyond the first.", low=0, high=10
    )

    def apply(self, people):
        family = people.family
        sums = np.column_stack([np.bincount(family, along) for along in people.position.T])
        to_centre = sums[family] / np.bincount(family)[family, None] - people.position
        distance = np.linalg.norm(to_centre, axis=1, keepdims=True)
        return self.pull * to_centre * np.clip(distance - 1, 0, None) / np.maximum(distance, 1)


def square(**keywords):
    families = [{"count": 4, "area": "POLYGON ((0 0, 8 0, 8 12, 0 12, 0 0))", "family": k} for k in range(10)]
    return evac.SocialForceModel(PLAN, families, social_rules=[Cohesion()], **keywords)
