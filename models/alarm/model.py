"""Alarm that spreads by contact and raises speed: an agent with a state and a parameter of its own."""

import mesa_evac as evac

PLAN = evac.FloorPlan("POLYGON ((0 0, 30 0, 30 6, 0 6, 0 0))", {"end": "LINESTRING (30 0, 30 6)"})


class Excitable(evac.Pedestrian):
    alarmed = evac.State(False)
    contagion = evac.Parameter(2.0, "Chance of catching it, for each contact.", low=0, high=10, unit="1/s")

    def step(self):
        contacts = sum(other.alarmed for other in self.within(0.9))
        if self.model.rng.random() < self.contagion * contacts * self.model.step_length:
            self.alarmed = True
        self.desired_speed = 2.5 if self.alarmed else 0.8


def corridor(**keywords):
    back = {"count": 3, "area": "POLYGON ((0 0, 1 0, 1 6, 0 6, 0 0))", "alarmed": True}
    return evac.SocialForceModel(PLAN, [back, {"count": 100}], agent_class=Excitable, **keywords)
