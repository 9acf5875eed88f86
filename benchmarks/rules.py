"""What behaviour costs: the built-in rules beside the physics, and agents in plain Python."""

import time

from common import cost, open_plan, row, show

import mesa_evac as evac


class Timed(evac.SocialForceModel):
    physics = 0.0

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self._move, self._physics.move = self._physics.move, self._timed_move

    def _timed_move(self, now, until):
        start = time.process_time()
        changed = self._move(now, until)
        self.physics += time.process_time() - start
        return changed


class Cautious(evac.Pedestrian):
    def step(self):
        self.desired_speed = 0.6 if len(self.neighbors) > 25 else 1.5


class Looking(evac.Pedestrian):
    def step(self):
        self.within(1.0)


class Reading(evac.Pedestrian):
    fear = evac.State(0.0)

    def step(self):
        self.fear = max((other.fear for other in self.within(3.1)), default=0.0)


def rules_row():
    evac.LimitedViewHall().run()
    model = Timed(open_plan(10_000), people=10_000, informed_share=0.1, threads=1, run_seed=0)
    model.step()
    model.physics, start = 0.0, time.process_time()
    for _ in range(100):
        model.step()
    physics = model.physics / 10
    rules = (time.process_time() - start) / 10 - physics
    return row(
        "10,000 people, a tenth informed, a simulated second",
        f"perception, rules and recording: {rules * 1e3:.0f} ms",
        f"the default physics: {physics * 1e3:.0f} ms",
        rules / physics,
    )


def python_row(kind, work):
    evac.SocialForceModel(open_plan(30), people=30, agent_class=kind).run()
    model = evac.SocialForceModel(open_plan(1000), people=1000, agent_class=kind, run_seed=0)
    seconds = cost(model, 3)
    work = f"1,000 agents whose `step()` {work}, a simulated second"
    return row(work, f"{seconds * 1e3:.0f} ms", "real time", 1 / seconds)


def hall_row():
    evac.LimitedViewHall().run()
    start = time.process_time()
    simulated = sum(evac.LimitedViewHall(run_seed=seed).run().summary["time"] for seed in range(20))
    seconds = time.process_time() - start
    return row("A whole run of `LimitedViewHall`", f"{seconds / 20:.2f} s", "real time", simulated / seconds)


def measure():
    return [
        hall_row(),
        rules_row(),
        python_row(Cautious, "reads `neighbors`"),
        python_row(Looking, "calls `within(1.0)`"),
        python_row(Reading, "reads a state of each of 30 neighbours"),
    ]


if __name__ == "__main__":
    show(measure())
