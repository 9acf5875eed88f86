"""The competitive egress preset against a plain Numba kernel of the same physics, at the same step."""

import runpy
import time
from pathlib import Path
from types import SimpleNamespace

from common import row, show

import mesa_evac as evac

DURATION = 100
plain = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("spherocylinders_plain.py"))))


def rate(work):
    """Simulated seconds a CPU second, and the specific flow. ``work`` returns the number of passages."""
    start = time.process_time()
    passages = work()
    return DURATION / (time.process_time() - start), passages / (DURATION * plain.DOOR)


def measure() -> list[dict]:
    model = evac.CompetitiveEgress(time_limit=DURATION, run_seed=1)
    bodies, step = plain.bodies(model.snapshot()), model.parameters.time_step
    evac.CompetitiveEgress(time_limit=5, run_seed=1).run()  # both compile here
    plain.run(bodies.copy(), model.people, 1.0, 1, step)
    ours = rate(lambda: model.run().summary["evacuated"])
    peer = rate(lambda: plain.run(bodies, model.people, 1.0, DURATION, step))
    cost = "{:.0f} simulated s a CPU s at a flow of {:.1f} /(m s), step {:g} ms, one thread"
    work = f"Competitive egress, {model.people} spherocylinders for {DURATION} s"
    beside = "plain Numba kernel: " + cost.format(*peer, 1000 * step)
    return [row(work, cost.format(*ours, 1000 * step), beside, ours[0] / peer[0])]


if __name__ == "__main__":
    show(measure())
