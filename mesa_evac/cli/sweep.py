"""``mesa-evac sweep``: many runs over a grid of parameters."""

from __future__ import annotations

import re
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli.options import (
    Settings,
    Target,
    parse_settings,
    parse_values,
    resolve_target,
    split_setting,
)
from mesa_evac.cli.terminal import INTERRUPTED, say, show
from mesa_evac.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    import pandas as pd

_FAILED = 1
_MAX_RANGE = 100_000
_SHOWN_ROWS = 60
_VALUES = ("time", "evacuated", "remaining")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")


def sweep(
    target: Target = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES", help="Values like 0,1,6, or a range with both ends like 0:6:0.5."
        ),
    ] = None,
    settings: Settings = None,
    runs: Annotated[int, typer.Option(help="Runs for each parameter set.")] = 1,
    seed: Annotated[int, typer.Option(help="The first seed. Every parameter set gets the same seeds.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store the runs here. The same command resumes.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Processes on this machine. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    value: Annotated[str, typer.Option(help=f"What to summarise and plot: {', '.join(_VALUES)}.")] = "time",
    include_unfinished: Annotated[
        bool, typer.Option("--include-unfinished", help="Also average runs that stalled or ran out of time.")
    ] = False,
    by_exit: Annotated[bool, typer.Option("--by-exit", help="Add each exit's count to the table.")] = False,
) -> None:
    """Run a scenario or a preset many times, over a grid of parameters."""
    grid = parse_grid(vary or [])
    if value not in _VALUES:
        raise InputError(f"--value {shorten(value)} is not a result. {suggestion(value, _VALUES)}")
    fixed = parse_settings(settings)
    if "run_seed" in fixed:
        raise InputError("run_seed is set for each run. Choose the seeds with --runs and --seed.")
    scenario = resolve_target(target, settings)

    from mesa_evac.studies import runner
    from mesa_evac.studies.design import check_varied
    from mesa_evac.studies.measures import count_by_exit

    check_varied(grid, fixed)
    for name in grid.keys() & scenario.model_class.Parameters.model_fields:
        grid[name] = [None if _means_unset(scenario, name, item) else item for item in grid[name]]
    try:
        table = runner.sweep(
            scenario,
            grid,
            runs=runs,
            run_seed=seed,
            measures={"out": count_by_exit} if by_exit else None,
            workers=workers,
            client=scheduler,
            out=out,
        )
        _report(table, out, value, include_unfinished)
    except KeyboardInterrupt:
        say(
            "Interrupted. "
            + ("The same command goes on from here." if out else "Use --out to keep the runs.")
        )
        raise typer.Exit(INTERRUPTED) from None
    except OSError as error:
        say(f"Error: {error.strerror or error}")
        raise typer.Exit(_FAILED) from None
    if table["error"].notna().all():
        raise typer.Exit(_FAILED)


def parse_grid(options: list[str]) -> dict[str, list[Any]]:
    """The values of --vary options by name. Lists and ranges can be mixed.

    >>> parse_grid(["door_gap=0:0.3:0.1,6", "people=10:30:10"])
    {'door_gap': [0.0, 0.1, 0.2, 0.3, 6], 'people': [10, 20, 30]}
    """
    grid: dict[str, list[Any]] = {}
    for option in options:
        name, text = split_setting(option, "--vary")
        if name in grid:
            raise InputError(f"--vary {name} is given twice. List all its values in one.")
        grid[name] = [value for item in parse_values(text) for value in _expand(name, item)]
    return grid


def _expand(name: str, item: Any) -> list[Any]:
    """The numbers of a range, counted in decimal so that 0.3 is 0.3. Any other item stays as it is."""
    if not isinstance(item, str) or ":" not in item or not re.match(r"[-+.:\d]", item):
        return [item]
    place = f"--vary {name}={shorten(item)}"
    match = _RANGE.fullmatch(item)
    if not match:
        raise InputError(f"{place}: write a range as first:last:step, like 0:6:0.5.")
    first, last, step = (Decimal(text) for text in match.groups("1"))
    if step == 0 or (last - first) / step < 0:
        raise InputError(
            f"{place}: a step of {step} never leads from {first} to {last}. Write first:last:step."
        )
    count = int((last - first) / step) + 1
    if count > _MAX_RANGE:
        raise InputError(f"{place} has {count:,} values; the limit is {_MAX_RANGE:,}. Take a longer step.")
    number = int if first == int(first) and step == int(step) else float
    return [number(first + index * step) for index in range(count)]


def _means_unset(scenario: Any, name: str, item: Any) -> bool:
    return isinstance(item, str) and scenario.replace(**{name: item}).keywords.get(name, item) is None


def _report(table: pd.DataFrame, out: Path | None, value: str, include_unfinished: bool) -> None:
    from mesa_evac.results.csv_text import write_csv
    from mesa_evac.studies.folder import TABLE, write_whole
    from mesa_evac.studies.plot import plot_sweep
    from mesa_evac.studies.summary import summarize_sweep

    summary = summarize_sweep(table, value, include_unfinished=include_unfinished)
    which = "runs" if include_unfinished else "complete runs"
    unit = f" ({table.attrs['units']['time']})" if value == "time" else ""
    show(f"Mean {value}{unit} of the {which}, with its 95 % confidence interval from low to high:")
    show(summary.to_string(index=False, na_rep="-", float_format="{:.5g}".format, max_rows=_SHOWN_ROWS))
    if summary["unfinished"].any() and not summary["n"].any():
        say("Note: no run was complete. Raise time_limit, or use --value evacuated --include-unfinished.")
    if out is None:
        say("Note: the runs are not saved without --out.")
        return
    figure = plot_sweep(table, value, include_unfinished=include_unfinished)
    write_whole(out / "summary.csv", lambda draft: write_csv(summary, draft))
    write_whole(out / "summary.png", figure.savefig)
    say(f"Saved to {out}: {TABLE}, summary.csv, summary.png")
