"""The competitive egress as one would first write it in Numba: the baseline of spherocylinders.py.

Double precision, one pair at a time, a Verlet list, and a full matrix of tangential springs. It has no
agents, routes or records.
"""

import math

import numba
import numpy as np

SIZE, DOOR, TAU, STRENGTH, NOISE = 8.0, 0.7, 0.5, 20.0, 570.0
KN, KT, MU = 2.2e6, 2.2e6 / 25, 0.5
GAMMA = math.sqrt(4 * KN / ((math.pi / math.log(5)) ** 2 + 1))
SKIN = 0.1
LOW, HIGH = (SIZE - DOOR) / 2, (SIZE + DOOR) / 2
WALLS = np.array(  # centre, angle and half length
    [
        (0, SIZE / 2, math.pi / 2, SIZE / 2),
        (SIZE / 2, 0, 0, SIZE / 2),
        (SIZE / 2, SIZE, 0, SIZE / 2),
        (SIZE, LOW / 2, math.pi / 2, LOW / 2),
        (SIZE, SIZE - LOW / 2, math.pi / 2, LOW / 2),
    ]
)
X, Y, ANGLE, ARM, RADIUS, VX, VY, SPIN, MASS, PHASE = range(10)
jit = numba.njit(fastmath=True, error_model="numpy")


@jit
def clamp(value, limit):
    return min(max(value, -limit), limit)


@jit
def collide(b, axis, i, j, springs, force, dt):
    dx, dy, ux, uy, wx, wy = (
        b[i, X] - b[j, X],
        b[i, Y] - b[j, Y],
        axis[i, 0],
        axis[i, 1],
        axis[j, 0],
        axis[j, 1],
    )
    cos, sin = ux * wx + uy * wy, ux * wy - uy * wx
    s = clamp((dy * wx - dx * wy) / sin, b[i, ARM]) if abs(sin) > 1e-6 else 0.0
    t = clamp(dx * wx + dy * wy + s * cos, b[j, ARM])
    s = clamp(t * cos - dx * ux - dy * uy, b[i, ARM])
    gx, gy = dx + s * ux - t * wx, dy + s * uy - t * wy
    distance = math.sqrt(gx * gx + gy * gy)
    overlap = b[i, RADIUS] + b[j, RADIUS] - distance
    if overlap <= 0:
        springs[i, j] = 0.0
        return
    nx, ny = gx / distance, gy / distance
    ax, ay = s * ux - b[i, RADIUS] * nx, s * uy - b[i, RADIUS] * ny
    cx, cy = ax + dx, ay + dy
    vx = b[i, VX] - b[i, SPIN] * ay - b[j, VX] + b[j, SPIN] * cy
    vy = b[i, VY] + b[i, SPIN] * ax - b[j, VY] - b[j, SPIN] * cx
    gamma, sliding = GAMMA / math.sqrt(1 / b[i, MASS] + 1 / b[j, MASS]), vy * nx - vx * ny
    normal = max(KN * overlap - gamma * (vx * nx + vy * ny), 0.0)
    springs[i, j] = clamp(springs[i, j] + sliding * dt, MU * normal / KT)
    shear = clamp(-KT * springs[i, j] - gamma * sliding, MU * normal)
    fx, fy = normal * nx - shear * ny, normal * ny + shear * nx
    force[i, 0] += fx
    force[i, 1] += fy
    force[i, 2] += ax * fy - ay * fx
    force[j, 0] -= fx
    force[j, 1] -= fy
    force[j, 2] -= cx * fy - cy * fx


@jit
def list_pairs(b, people, pairs):
    count = 0
    for i in range(people):
        for j in range(i + 1, len(b)):
            dx, dy, reach = b[i, X] - b[j, X], b[i, Y] - b[j, Y], b[i, ARM] + b[i, RADIUS] + SKIN
            if j < people:
                near = dx * dx + dy * dy < (reach + b[j, ARM] + b[j, RADIUS]) ** 2
            else:
                near = abs(dx if b[j, ANGLE] else dy) < reach
            if near:
                pairs[count, 0], pairs[count, 1] = i, j
                count += 1
    return count


@jit
def reenter(b, people, i):
    while True:
        x, y = np.random.uniform(0.25, 1), np.random.uniform(0.25, SIZE - 0.25)
        if ((b[:people, X] - x) ** 2 + (b[:people, Y] - y) ** 2).min() > 0.25:
            b[i, X], b[i, Y], b[i, VX], b[i, VY] = x, y, 0.0, 0.0
            return


@jit
def run(b, people, speed, duration, dt):
    """Returns how many went through the door."""
    np.random.seed(0)
    springs, force, axis = np.zeros((people, len(b))), np.zeros((len(b), 3)), np.empty((len(b), 2))
    pairs, listed = np.empty((people * len(b), 2), np.int64), b.copy()
    out, count, stale = 0, 0, True
    for step in range(round(duration / dt)):
        if stale:
            count, listed, stale = list_pairs(b, people, pairs), b.copy(), False
        for i in range(len(b)):
            axis[i, 0], axis[i, 1] = math.cos(b[i, ANGLE]), math.sin(b[i, ANGLE])
        force[:] = 0.0
        for k in range(count):
            collide(b, axis, pairs[k, 0], pairs[k, 1], springs, force, dt)
        for i in range(people):
            ex, ey = SIZE - b[i, X], min(max(b[i, Y], LOW + 0.1), HIGH - 0.1) - b[i, Y]
            ex, ey = (ex, ey) if ex > 0 else (1.0, 0.0)
            scale = speed / math.sqrt(ex * ex + ey * ey)
            deviation = (b[i, ANGLE] - math.atan2(ey, ex)) % math.pi - math.pi / 2
            torque = force[i, 2] - STRENGTH * deviation - 4.5 * math.sqrt(STRENGTH) * b[i, SPIN]
            torque += NOISE * math.sin(2 * math.pi * step * dt + b[i, PHASE])
            b[i, SPIN] += (
                dt * torque * 3 / (b[i, MASS] * ((b[i, ARM] + b[i, RADIUS]) ** 2 + b[i, RADIUS] ** 2))
            )
            b[i, VX] += dt * (force[i, 0] / b[i, MASS] + (scale * ex - b[i, VX]) / TAU)
            b[i, VY] += dt * (force[i, 1] / b[i, MASS] + (scale * ey - b[i, VY]) / TAU)
            b[i, X] += dt * b[i, VX]
            b[i, Y] += dt * b[i, VY]
            b[i, ANGLE] += dt * b[i, SPIN]
            if b[i, X] > SIZE + 0.5:
                out += 1
                reenter(b, people, i)
            stale |= (b[i, X] - listed[i, X]) ** 2 + (b[i, Y] - listed[i, Y]) ** 2 > (SKIN / 2) ** 2
    return out


def bodies(snapshot):
    """The people of a snapshot, and then the walls as bodies that nothing moves."""
    people = len(snapshot)
    b = np.zeros((people + len(WALLS), 10))
    b[:people, [X, Y, RADIUS, MASS]] = snapshot[["x", "y", "radius", "mass"]]
    b[:people, ANGLE] = snapshot["orientation"] + math.pi / 2
    b[:people, ARM] = snapshot["length"] / 2 - snapshot["radius"]
    b[:people, PHASE] = np.random.default_rng(0).uniform(0, 2 * math.pi, people)
    b[people:, :4], b[people:, MASS] = WALLS, 1e30
    return b
