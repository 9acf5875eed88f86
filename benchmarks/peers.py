"""The social force model beside JuPedSim and LAMMPS. Needs the `benchmark` extra."""

import sys
import time
from pathlib import Path

import numpy as np
from common import UNIVERSITY, cost, in_own_process, on_the_university_floor, open_plan, open_room, row, show

import mesa_evac as evac


def jupedsim_copy(model, physics, agent_parameters):
    """The same plan, exits, people and speeds in JuPedSim, each person bound for the exit that ours chose."""
    import jupedsim

    simulation = jupedsim.Simulation(model=physics, geometry=model.plan.walkable, dt=0.01)
    goals = {}
    for name, line in model.plan.exits.items():
        stage = simulation.add_exit_stage(
            line.buffer(0.4, cap_style="flat").intersection(model.plan.walkable).convex_hull
        )
        goals[name] = {
            "stage_id": stage,
            "journey_id": simulation.add_journey(jupedsim.JourneyDescription([stage])),
        }
    for agent in model.agents:
        traits = {"position": agent.pos, "desired_speed": agent.desired_speed, "radius": agent.radius - 1e-3}
        simulation.add_agent(agent_parameters(**goals[agent.known_exit], **traits))
    return simulation


def large_rows():
    import jupedsim

    def two_doors():
        keywords = {"radius": 0.25, "desired_speed": 1.34, "stop_after": None, "time_limit": 3}
        return evac.TwoDoorRoom(people=10_000, room_size=100, threads=1, run_seed=0, **keywords)

    def walking():
        return evac.SocialForceModel(open_plan(10_000), people=10_000, time_limit=3, threads=1, run_seed=0)

    def whole(make):
        start = time.process_time()
        make().run()
        return (time.process_time() - start) / 3

    works = {
        "the paper's forces in an open room, steps alone": lambda: cost(open_room(10_000), 3),
        "a whole 3 s run of `TwoDoorRoom`, with set-up and result": lambda: whole(two_doors),
        "default walking in an open room, steps alone": lambda: cost(walking(), 3),
        "a whole 3 s run of default walking": lambda: whole(walking),
    }
    for work in works.values():  # compiles
        work()
    peer = jupedsim_copy(
        open_room(10_000), jupedsim.SocialForceModel(), jupedsim.SocialForceModelAgentParameters
    )
    peer.iterate(10)
    theirs, ours = 0.0, dict.fromkeys(works, 0.0)
    for _ in range(6):  # in turns, since the machine's speed drifts
        start = time.process_time()
        peer.iterate(50)
        theirs += (time.process_time() - start) / 3
        for name, work in works.items():
            ours[name] += work() / 6
    beside = f"JuPedSim {jupedsim.__version__} social force, steps alone: {theirs:.2f} s; step 10 ms"
    return [
        row(
            f"10,000 people, {name}, a simulated second",
            f"{own * 1e3:.0f} ms, 1 thread",
            beside,
            theirs / own,
        )
        for name, own in ours.items()
    ]


def university_row():
    import jupedsim

    evac.load(UNIVERSITY).run()
    costs, lengths = [], []
    for seed in range(5):
        start = time.process_time()
        lengths.append(evac.load(UNIVERSITY, run_seed=seed).run().summary["time"])
        costs.append(time.process_time() - start)
    model = evac.load(UNIVERSITY, run_seed=0)
    start = time.process_time()
    peer = jupedsim_copy(
        model, jupedsim.CollisionFreeSpeedModel(), jupedsim.CollisionFreeSpeedModelAgentParameters
    )
    while peer.agent_count() and peer.elapsed_time() < np.mean(lengths):
        peer.iterate(10)
    theirs = time.process_time() - start
    return row(
        "The university floor, 600 people, default movement, whole run with set-up",
        f"{np.mean(costs):.2f} s for {np.mean(lengths):.0f} simulated s; step 25 ms or less, 1 thread",
        f"JuPedSim collision-free speed: {theirs:.1f} s for {peer.elapsed_time():.0f} simulated s, "
        f"{peer.agent_count()} left inside; step 10 ms, 1 thread",
        theirs / np.mean(costs),
    )


def lammps_cost(aiming):
    """225 discs under the paper's social and desire forces, pressed on a wall or aiming at two doors.

    The doors stay shut, and LAMMPS is spared the friction.
    """
    from lammps import lammps

    peer = lammps(cmdargs=["-log", "none", "-screen", "none"])
    peer.commands_string(f"""
        units si
        dimension 2
        boundary f f p
        lattice sq {20 / 15} origin 0.5 0.5 0
        region room block 0 20 0 20 -0.5 0.5 units box
        create_box 1 room
        create_atoms 1 box
        mass 1 70
        velocity all create 5e24 1
        pair_style born 1.21
        pair_coeff * * 2000 0.08 0.6 0 0
        neighbor 0.3 bin
        fix move all nve
        variable dx atom 20-x
        variable dy atom 10+1.1*(2*(y>10)-1)-y
        variable fx atom 560*v_dx/sqrt(v_dx^2+v_dy^2)
        variable fy atom 560*v_dy/sqrt(v_dx^2+v_dy^2)
        fix want all addforce {"v_fx v_fy" if aiming else "560 0"} 0
        fix brake all viscous 140
        fix walls all wall/harmonic xlo EDGE 2e5 1 0.3 xhi EDGE 2e5 1 0.3
        fix sides all wall/harmonic ylo EDGE 2e5 1 0.3 yhi EDGE 2e5 1 0.3
        fix flat all enforce2d
        timestep 1e-3
        run 10000
        timestep 1e-4
    """)
    start = time.process_time()
    peer.command("run 10000")
    return time.process_time() - start, peer.version()


def two_door_row(aiming):
    evac.TwoDoorRoom(time_limit=5).run()
    libraries, theirs, ours = str(Path(sys.prefix) / "lib"), [], []
    for seed in range(5):
        seconds, version = in_own_process(__file__, "lammps_cost", aiming, LD_LIBRARY_PATH=libraries)
        start = time.process_time()
        simulated = evac.TwoDoorRoom(run_seed=seed).run().summary["time"]
        ours.append((time.process_time() - start) / simulated)
        theirs.append(seconds)
    work = "aiming at the doors" if aiming else "only pressing on a wall"
    return row(
        "The two-door room, a simulated second",
        f"{np.mean(ours) * 1e3:.1f} ms; step 20 ms or less, 1 thread",
        f"LAMMPS {version}, {work}: {np.mean(theirs) * 1e3:.0f} ms; step 0.1 ms, 1 thread",
        np.mean(theirs) / np.mean(ours),
    )


def measure():
    return [
        *large_rows(),
        *on_the_university_floor("The university floor", lambda: [university_row()]),
        two_door_row(True),
        two_door_row(False),
    ]


if __name__ == "__main__":
    show(measure())
