"""The runs of the study, and the tables made of their passages."""

import numpy as np
import pandas as pd

import mesa_evac as evac
from mesa_evac import analysis

DOOR, WARM_UP, GRAVITY, LIMITS_UNIT = 0.7, 10, 10, 570
KEYS = ["noise_unit", "alignment_strength", "noise_amplitude", "desired_speed"]
SPEEDS = (1.0, 2.0, 3.0)  # of the paper's Figs 4 to 6
SETS = [
    *(("limits", 20, 1.0, speed) for speed in (1.0, 2.0, 3.0, 0.5, 1.5)),
    *(("drawn", 20, 1.0, speed) for speed in (0.5, *SPEEDS)),
    *(
        ("limits", *turning, speed)
        for turning in ((10, 1.0), (15, 1.0), (20, 0.75), (20, 1.25))
        for speed in (0.5, 1.0, 2.0)
    ),
    ("limits", 20, 1.25, 3.0),  # the strongest noise has its peak later
]
FIGURE_5 = "alignment_strength == 20 and noise_amplitude == 1 and desired_speed in (1, 2, 3)"
FIGURE_8 = "noise_unit == 'limits' and noise_amplitude == 1 and desired_speed == 0.5"


def egress(noise_unit, noise_amplitude, **parameters):
    """The noise is in units of m g L: of the ``limits`` of mass and length, or of the largest ``drawn``."""
    if noise_unit == "drawn":
        bodies = evac.CompetitiveEgress(**parameters).snapshot()
        noise_amplitude *= bodies["mass"].max() * GRAVITY * bodies["length"].max() / LIMITS_UNIT
    return evac.CompetitiveEgress(noise_amplitude=noise_amplitude, **parameters)


def passage_times(model):
    return model.result().passages["time"].to_numpy()


def noise_torque(model):
    return model.parameters.noise_amplitude * LIMITS_UNIT


def run_sets(sweep, name, sets, runs, **fixed):
    measures = {"passage": passage_times, "torque": noise_torque}
    cases = [dict(zip(KEYS, values, strict=True)) for values in sets]
    table = sweep(name, egress, cases, runs=runs, fixed=fixed, measures=measures)
    if (table["outcome"] != "time_limit").any():
        raise SystemExit(f"Some runs ended early:\n{table[[*KEYS, 'outcome', 'error']]}")
    return table[[*KEYS, "run_seed", "torque", "passage"]]


def passages_of(table):
    return table.explode("passage").rename(columns={"passage": "time"}).astype({"time": float})


def simulate(sweep, quick, runs=None):
    """Yields the name and the rows of each table."""
    sets, duration, people = (SETS[:1], 25, 40) if quick else (SETS, 200, 192)
    runs = (2 if quick else 6) if runs is None else runs
    table = run_sets(sweep, "short", sets, runs, time_limit=WARM_UP + duration, people=people)
    measured = pd.DataFrame([one_run(times, duration) for times in table["passage"]], table.index)
    yield "runs", table.drop(columns="passage").join(measured).round(3)
    steady = passages_of(table).query(f"time >= {WARM_UP}")
    gaps = analysis.passage_gaps(passages=steady, by=[*KEYS, "run_seed"])
    gaps = gaps.query(f"({FIGURE_5}) or ({FIGURE_8})")
    yield "tails", tails(gaps, *((10, 40) if quick else (250, 500))).round(3)
    rounded_down = gaps.assign(gap=np.floor(gaps["gap"] * 50) / 50)
    yield "survival", analysis.gap_survival(gaps=rounded_down, by=KEYS).round(6)
    bursts = analysis.burst_sizes(passages=steady.query(FIGURE_5), by=[*KEYS, "run_seed"])
    counts = bursts[bursts["complete"]].value_counts(["noise_unit", "desired_speed", "size"], sort=False)
    yield "bursts", counts.reset_index()
    long = table.head(1) if quick else run_sets(sweep, "long", SETS[:3], 1, time_limit=1600)
    yield "discharge", passages_of(long)[["desired_speed", "time"]].round(2)


def one_run(times, duration):
    """The specific flow after the warm-up, its change between the halves, its scatter, and the start."""
    blocks = np.histogram(times, 10, (WARM_UP, WARM_UP + duration))[0] / (duration / 10 * DOOR)
    return {
        "flow": blocks.mean(),
        "drift": blocks[5:].mean() - blocks[:5].mean(),
        "scatter": blocks.std(ddof=1),
        "longest_gap": np.diff(times[times >= WARM_UP]).max(),
        **{f"out_by_{seconds}": (times <= seconds).sum() for seconds in (2, 4, 8)},
    }


def tails(gaps, resamples, bootstrap):
    """The fit with its bound free, and the exponents at fixed bounds: a true power law has only one."""
    table = analysis.power_law_tail(gaps=gaps, resamples=resamples, bootstrap=bootstrap, by=KEYS)
    for bound in (0.5, 0.7, 1.0):
        long_enough = gaps.groupby(KEYS).filter(lambda part, bound=bound: (part["gap"] >= bound).sum() >= 50)
        if len(long_enough):
            fits = analysis.power_law_tail(gaps=long_enough, lower_bound=bound, resamples=0, by=KEYS)
            table = table.join(fits.set_index(KEYS)["exponent"].rename(f"from_{bound}"), on=KEYS)
    return table.drop(columns=["survival_exponent", "distance"])
