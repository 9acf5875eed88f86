"""``mesa-evac sensitivity``: which parameters matter."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from mesa_evac.cli import studying
from mesa_evac.cli.options import Settings, Target
from mesa_evac.cli.studying import IncludeUnfinished, Out, Ranges, Scheduler, Seed, Value, Workers
from mesa_evac.cli.terminal import show
from mesa_evac.cli.varying import parse_ranges

if TYPE_CHECKING:
    import pandas as pd


def sensitivity(
    target: Target = None,
    vary: Ranges = None,
    settings: Settings = None,
    samples: Annotated[
        int | None,
        typer.Option(help="Each costs a run a parameter, and 3 more (morris: 2). Default: 64 (morris: 16)."),
    ] = None,
    method: Annotated[str, typer.Option(help="sobol splits the variance; morris only ranks.")] = "sobol",
    seed: Seed = 0,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    value: Value = "time",
    include_unfinished: IncludeUnfinished = False,
) -> None:
    """Find which parameters matter, and how much is only chance."""
    scenario, ranges = studying.read_study(target, settings, parse_ranges(vary or []), value)

    import mesa_evac as evac

    with studying.ending_cleanly(out):
        table = evac.sensitivity(
            scenario,
            studying.as_choices(ranges),
            samples=samples,
            method=method,
            value=value,
            include_unfinished=include_unfinished,
            run_seed=seed,
            workers=workers,
            client=scheduler,
            out=out,
        )
        _report(table, value)
        files = (
            {"sensitivity.csv": table.reset_index(), "sensitivity.png": evac.plot_sensitivity(table)}
            if out
            else {}
        )
        studying.save(out, files)


def _report(table: pd.DataFrame, value: str) -> None:
    if "total" in table:
        what, chance = f"Shares of the variance of {value}", "The share that is only chance is"
    else:
        what = f"Changes in {studying.with_unit(table, value)}, scaled to each whole range"
        chance = "Chance alone gives a mu_star of"
    of_chance = table.filter(regex="^chance")
    studying.show_table(
        f"{what}, from {table['n'].iloc[0]:,} samples, with 95 % confidence intervals from low to high:",
        table.drop(columns=[*of_chance, "n", "left_out"]).round(3).reset_index(),
    )
    show("{} {:.3f}, from {:.3f} to {:.3f}.".format(chance, *of_chance.iloc[0]))
