"""The spherocylinder kernels, on bodies that are laid out by coordinates."""

import math

import numpy as np
import pytest
import shapely

import mesa_evac as evac
from mesa_evac import analysis

MASS, RADIUS, LENGTH = 60.0, 0.15, 0.5
INERTIA = MASS * (LENGTH**2 + 4 * RADIUS**2) / 12
HALL = shapely.box(0, 0, 20, 20)


class Inert(evac.Pedestrian):
    behaviours = ()


def bodies(positions, facing, velocity=0.0, heading=0.0, *, floor=HALL, drag=False, **parameters):
    """Without ``drag`` there is no driving force at all."""
    defaults = {"mass": MASS, "radius": RADIUS, "body_length": LENGTH, "desired_speed": 0.0}
    defaults |= {"alignment_strength": 0, "noise_amplitude": 0, "route_clearance": 0, "steering": False}
    plan = evac.FloorPlan(floor, {"door": "LINESTRING (20 18, 20 19)"})
    group = {"positions": positions, "agent_class": Inert}
    model = evac.SpherocylinderModel(plan, [group], run_seed=0, **defaults | parameters)
    model._physics._rods["ux"], model._physics._rods["uy"] = -np.sin(facing), np.cos(facing)
    model._crowd.velocity[:], model._crowd.direction[:] = velocity, heading
    if not drag:
        model._physics._laws = model._physics._laws._replace(relaxation_time=math.inf)
    return model


def after(model, seconds):
    for _ in range(round(seconds / model.parameters.step_length)):
        model.step()
    return model.snapshot().assign(spin=model._physics._rods["spin"][model._crowd.inside])


def rebound(restitution):
    """A damped spring that lets go when its force is zero, which is before its end."""
    angle = math.atan2(-math.log(restitution), math.pi)
    return math.exp(-math.tan(angle) * (math.pi - 2 * angle))


@pytest.mark.parametrize("restitution", [0.2, 0.6, 1.0])
def test_restitution_between_parallel_bodies_and_at_a_wall(restitution):
    positions, velocity = [(5, 5), (5.4, 5), (0.2, 9)], [(0.5, 0), (-0.5, 0), (-1, 0)]
    end = after(bodies(positions, 0.0, velocity, restitution=restitution, time_step=5e-5), 0.2)
    assert end.vx.to_numpy() == pytest.approx(rebound(restitution) * np.array([-0.5, 0.5, 1]), rel=0.01)
    assert end.spin.abs().max() < 1e-6


def test_the_rebound_converges_with_the_step():
    def error(step):
        errors = []
        for gap in np.linspace(0.05, 0.051, 5):  # the moment of first touch within a sub-step matters
            model = bodies([(5, 5), (5.3 + gap, 5)], 0.0, [(0.5, 0), (-0.5, 0)], time_step=step)
            errors.append(abs(2 * after(model, 0.1).vx[1] - rebound(0.2)))
        return max(errors)

    assert error(1e-4) < error(1e-3) / 5 < 0.02


@pytest.mark.parametrize("seed", range(5))
def test_a_collision_keeps_momentum_and_angular_momentum_and_loses_energy(seed):
    rng = np.random.default_rng(seed)
    positions = [(5, 5), (5.6, 5 + rng.uniform(-0.2, 0.2))]
    model = bodies(positions, rng.uniform(-3, 3, 2), [(1.5, 0.1), (-1, 0)], mass=[50, 90])
    model._physics._rods["spin"] = rng.uniform(-3, 3, 2)

    def totals(state):
        m, inertia = state.mass, state.mass * INERTIA / MASS
        turning = m * ((state.x - 5) * state.vy - (state.y - 5) * state.vx) + inertia * state.spin
        energy = m * (state.vx**2 + state.vy**2) + inertia * state.spin**2
        return np.sum([m * state.vx, m * state.vy, turning], axis=1), energy.sum()

    start, end = after(model, 0), after(model, 0.5)
    assert (end.spin - start.spin).abs().min() > 0.01
    assert totals(end)[0] == pytest.approx(totals(start)[0], abs=1e-3)
    assert totals(end)[1] < 0.9 * totals(start)[1]


def leaning(angle, floor=HALL, x=5.0, **parameters):
    """One body flat against the south wall, pushing at this angle from straight into it."""
    heading = math.sin(angle), -math.cos(angle)
    return bodies(
        [(x, RADIUS)], -math.pi / 2, 0, heading, floor=floor, drag=True, desired_speed=2, **parameters
    )


def test_a_body_sticks_to_a_wall_below_the_coulomb_limit():
    model = leaning(math.atan(0.2))
    early, late = after(model, 2), after(model, 3)
    assert late.x[0] == pytest.approx(early.x[0], abs=2e-4)  # a dashpot alone would creep by centimetres
    assert late.x[0] == pytest.approx(5, abs=0.005)


@pytest.mark.parametrize("floor", [HALL, shapely.segmentize(HALL, 0.13)], ids=["whole", "split"])
def test_a_body_slides_along_a_wall_above_the_coulomb_limit(floor):
    angle = math.atan(1.0)
    end = after(leaning(angle, floor, friction_coefficient=0.3), 4)
    assert end.vx[0] == pytest.approx(2 * (math.sin(angle) - 0.3 * math.cos(angle)), rel=0.02)


def test_a_corner_pushes_once():
    floor = HALL.difference(shapely.Polygon([(4, 3), (6, 3), (5, 5)]))
    model = bodies([(5, 5 + RADIUS)], -math.pi / 2, 0, (0, -1), floor=floor, drag=True, desired_speed=2)
    assert 5 + RADIUS - after(model, 0.5).y[0] == pytest.approx(MASS * 2 / 0.5 / 2.2e6, rel=0.01)


@pytest.mark.parametrize("step_length", [0.002, 0.5])
def test_contact_history_survives_the_rebuilding_of_lists(step_length):
    """One body leans on another that leans on a wall, held by friction alone, while a third runs past."""
    slant = math.atan(0.15)
    positions = [(5, 3 * RADIUS), (5, RADIUS), (2, 1)]
    headings = [(math.sin(slant), -math.cos(slant)), (0, -1), (1, 0)]
    model = bodies(positions, -math.pi / 2, 0, headings, drag=True, desired_speed=2, step_length=step_length)
    early, late = after(model, 1), after(model, 1.5)
    assert late.x[0] == pytest.approx(early.x[0], abs=3e-4)
    assert model._physics._rods["partner"][:2, 0].tolist() == [1, 0]
    load = MASS * 2 / 0.5 * math.sin(slant)
    assert abs(model._physics._rods["stretch"][0, 0]) == pytest.approx(load / 88_000, rel=0.25)


@pytest.mark.parametrize("start", [1.0, 1.0 - math.pi])
def test_the_aligning_torque_turns_a_body_the_short_way_as_a_damped_spring(start):
    from scipy.linalg import expm

    model = bodies([(5, 5)], start, 0, (1, 0), alignment_strength=20)
    spring = np.array([[0, 1], [-20 / INERTIA, -4.5 * math.sqrt(20) / INERTIA]])
    assert after(model, 1).orientation[0] == pytest.approx(expm(spring)[0, 0], rel=0.01)


def test_the_noise_swings_a_body_as_a_driven_oscillator():
    model = bodies(
        [(5, 5)],
        0.0,
        0,
        (1, 0),
        alignment_strength=20,
        noise_amplitude=0.1,
        always_wriggle=True,
        step_length=0.02,
    )
    after(model, 6)
    angles = np.array([after(model, 0.02).orientation[0] for _ in range(50)])
    response = 57 / abs(20 - INERTIA * (2 * math.pi) ** 2 + 2j * math.pi * 4.5 * math.sqrt(20))
    assert abs(np.fft.rfft(angles)[1]) / 25 == pytest.approx(response, rel=0.01)


def test_by_default_only_the_jammed_wriggle():
    """One walks freely, one pushes at a wall and one does not want to move."""
    positions, headings = [(2, 9), (5, 0.2), (9, 5)], [(1, 0), (0, -1), (1, 0)]
    rules = {"desired_speed": [1, 1, 0], "alignment_strength": 20, "noise_amplitude": 0.3}
    model = bodies(positions, [0, -math.pi / 2, 0], 0, headings, drag=True, **rules)
    spins = np.abs([after(model, 0.1).spin for _ in range(70)]).max(axis=0)
    assert spins[0] == spins[2] == 0 and spins[1] > 1


def test_forces_in_a_crowd_of_several_blocks_match_all_pairs():
    """Without damping and friction, a first short step gives each body the sum of k delta n."""
    rng = np.random.default_rng(1)
    grid = np.column_stack(np.divmod(np.arange(600), 25)) * 0.4 + 3 + rng.uniform(-0.02, 0.02, (600, 2))
    soft = {"body_stiffness": 1e4, "restitution": 1, "friction_coefficient": 0}
    model = bodies(grid, rng.uniform(-3, 3, 600), step_length=0.001, **soft)
    start, end = after(model, 0), after(model, 0.001)
    centres = start[["x", "y"]].to_numpy()
    arms = (LENGTH / 2 - RADIUS) * np.column_stack([-np.sin(start.orientation), np.cos(start.orientation)])
    spines = shapely.linestrings(np.stack([centres - arms, centres + arms], axis=1))
    force, torque = np.zeros((600, 2)), np.zeros(600)
    for i, j in shapely.STRtree(spines).query(spines, "dwithin", 2 * RADIUS).T:
        if i != j:
            own, other = shapely.get_coordinates(shapely.shortest_line(spines[i], spines[j]))
            push = 1e4 * (2 * RADIUS / math.dist(own, other) - 1) * (own - other)
            force[i] += push
            torque[i] += (own - centres[i]) @ (push[1], -push[0])
    assert (torque != 0).sum() > 300
    assert end[["vx", "vy"]].to_numpy() * MASS / 0.001 == pytest.approx(force, abs=0.05)
    assert end.spin.to_numpy() * INERTIA / 0.001 == pytest.approx(torque, abs=0.05)
    expected = analysis.pressure(snapshots=start, stiffness=1e4).pressure
    assert end.pressure.to_numpy() == pytest.approx(expected, abs=0.05)


def test_people_on_one_spot_or_across_a_wall_come_free():
    end = after(bodies([(5, 5), (5, 5), (5, 5), (9, 0.02)], [0, 0, 1, 0], drag=True), 2)
    assert np.isfinite(end.to_numpy()).all() and end.y[3] > RADIUS
    assert analysis.pressure(snapshots=end).pressure.max() == 0
