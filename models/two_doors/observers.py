"""What is watched during a run: arches at the doors, the crowd's pressure, and one person."""

import numpy as np

from mesa_evac import analysis

ARCHES = {"walls": ("walls", 0), "posts": ("posts", 0), "flat": ("flat", 0), "firm": ("walls", 0.02)}
"""Each definition of an arch: its anchor, and by how many metres the bodies count as smaller."""
FOLLOWED_FROM = 12.35, 8.45


class Blocked:
    """Looks for arches about 50 times a run. A single opening counts as both doors, as in the paper."""

    def __init__(self):
        self.counters = {}

    def on_step(self, model):
        period = 10 * max(model.parameters.people // 100, 1)
        if model.steps % period != period // 2:
            return
        snapshot = model.snapshot()[["id", "x", "y", "radius"]]
        for name, (anchor, shrink) in ARCHES.items():
            if name not in self.counters:
                self.counters[name] = analysis.BlockingProbability(plan=model.plan, anchor=anchor)
            self.counters[name].add(snapshot.assign(radius=snapshot["radius"] - shrink))

    def result(self, model):
        shares = {
            name: counter.table().groupby("blocking")["probability"].mean()
            for name, counter in self.counters.items()
        }
        if len(model.plan.exits) == 1:
            return dict.fromkeys(ARCHES, np.nan) | {"spanning": shares["walls"]["single"]}
        return {name: shares[name]["single"] for name in ARCHES} | {"spanning": shares["walls"]["spanning"]}


class Pressed:
    """The map of pressure and velocity, and pressure against distance: twice a second until 100 are out."""

    def __init__(self):
        self.map = self.profile = None

    def on_step(self, model):
        if self.map is None:
            self.map, self.profile = (
                analysis.CrowdMap(plan=model.plan),
                analysis.PressureProfile(plan=model.plan),
            )
        if model.steps % 5 == 0 and model.evacuated < 100:
            snapshot = model.snapshot()
            self.map.add(snapshot)
            self.profile.add(analysis.pressure(snapshots=snapshot, kinetic=False))

    def result(self, model):
        return {
            f"{name}_{column}": values
            for name, table in {"map": self.map.table(), "profile": self.profile.table()}.items()
            for column, values in table.items()
        }


class Followed:
    """The pressure and the speed, at every step, of the person who starts nearest to the paper's."""

    def __init__(self):
        self.person, self.rows = None, []

    def on_step(self, model):
        if self.person is None:
            self.person = min(model.agents, key=lambda agent: np.hypot(*(agent.position - FOLLOWED_FROM)))
        if self.person in model.agents:
            self.rows.append((model.elapsed, self.person.pressure, np.hypot(*self.person.velocity)))

    def result(self, model):
        time, pressure, speed = np.array(self.rows).T
        return {"time": time, "pressure": pressure, "speed": speed, "left": self.person not in model.agents}
