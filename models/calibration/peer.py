"""The same bottlenecks in JuPedSim's collision-free speed model, with all of its defaults."""

import jupedsim as jps
import numpy as np
import shapely
from experiments import flow_of

import mesa_evac as evac

PATIENCE = 30
"""Seconds without a passage that count as a jam."""


def flow(bottleneck, seed):
    """People a second, from our start positions. It is 0 if the crowd jams before 90 % are through."""
    plan = bottleneck.plan
    start = evac.SocialForceModel(plan, [bottleneck.group], run_seed=seed).snapshot()
    simulation = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=plan.walkable)
    # JuPedSim heads for the centre of an exit. A small one in line with the passage keeps the ways straight.
    out = simulation.add_exit_stage(shapely.box(-2, plan.bounds[3] - 0.5, 2, plan.bounds[3]))
    journey = simulation.add_journey(jps.JourneyDescription([out]))
    for position in zip(start["x"], start["y"], strict=True):
        simulation.add_agent(
            jps.CollisionFreeSpeedModelAgentParameters(position=position, journey_id=journey, stage_id=out)
        )
    times = []
    while len(times) <= 0.9 * len(start) and simulation.elapsed_time() < max(times, default=0) + PATIENCE:
        simulation.iterate(20)
        through = len(start) - sum(agent.position[1] < 0 for agent in simulation.agents())
        times += [simulation.elapsed_time()] * (through - len(times))
    jammed = len(times) <= 0.9 * len(start)
    return 0.0 if jammed else flow_of(times + [np.inf] * (len(start) - len(times)))
