"""What the commands for studies share: their options, their ends and their output."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli.options import parse_settings, resolve_target
from mesa_evac.cli.terminal import INTERRUPTED, say, show
from mesa_evac.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from mesa_evac.scenario import Scenario

FAILED = 1
_SHOWN_ROWS = 60
_VALUES = ("time", "evacuated", "remaining")

Ranges = Annotated[
    list[str] | None,
    typer.Option(
        "--vary",
        metavar="NAME=RANGE",
        help="All values between two ends like 0:6, or a list like true,false.",
    ),
]
Seed = Annotated[int, typer.Option(help="The first seed.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Store the runs here. The same command resumes.")
]
Workers = Annotated[int | None, typer.Option(help="Processes on this machine. Default: one a core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Value = Annotated[str, typer.Option(help=f"The result to study: {', '.join(_VALUES)}.")]
IncludeUnfinished = Annotated[
    bool, typer.Option("--include-unfinished", help="Also use runs that stalled or ran out of time.")
]


def read_study(
    target: str | None, settings: list[str] | None, varied: dict[str, Any], value: str
) -> tuple[Scenario, dict[str, Any]]:
    """The scenario, and the varied values with None for the word that stands for it."""
    if value not in _VALUES:
        raise InputError(f"--value {shorten(value)} is not a result. {suggestion(value, _VALUES)}")
    fixed = parse_settings(settings)
    if "run_seed" in fixed:
        raise InputError("run_seed is set for each run. Choose the seeds with --runs and --seed.")
    scenario = resolve_target(target, settings)

    from mesa_evac.studies.design import check_varied

    check_varied(varied, fixed)
    return scenario, {
        name: [None if _means_unset(scenario, name, item) else item for item in values]
        if isinstance(values, list) and name in scenario.model_class.Parameters.model_fields
        else values
        for name, values in varied.items()
    }


def as_choices(ranges: Mapping[str, Any]) -> dict[str, Any]:
    """Here a list of two numbers cannot be a mistyped range, and as a set it needs no warning."""
    return {
        name: set(values)
        if isinstance(values, list) and all(type(v) in (int, float) for v in values)
        else values
        for name, values in ranges.items()
    }


def _means_unset(scenario: Scenario, name: str, item: Any) -> bool:
    return isinstance(item, str) and scenario.replace(**{name: item}).keywords.get(name, item) is None


@contextmanager
def ending_cleanly(out: Path | None) -> Iterator[None]:
    """Turn Ctrl-C, a full disk and a lost scheduler into a message and an exit status."""
    try:
        # Runs that are left out are part of the answer, so no filter may hide that or make it a crash.
        with warnings.catch_warnings(action="default", category=UserWarning):
            yield
    except KeyboardInterrupt:
        say(
            "Interrupted. "
            + ("The same command goes on from here." if out else "Use --out to keep the runs.")
        )
        raise typer.Exit(INTERRUPTED) from None
    except OSError as error:
        say(f"Error: {error.strerror or error}")
        raise typer.Exit(FAILED) from None


def show_table(heading: str, table: pd.DataFrame, digits: int = 5) -> None:
    show(heading)
    numbers = f"{{:.{digits}g}}".format
    show(table.to_string(index=False, na_rep="-", float_format=numbers, max_rows=_SHOWN_ROWS))


def with_unit(table: pd.DataFrame, name: str) -> str:
    unit = table.attrs["units"].get(name)
    return f"{name} ({unit})" if unit else name


def save(out: Path | None, files: Mapping[str, pd.DataFrame | Figure]) -> None:
    """Write tables and figures beside the runs."""
    import pandas as pd

    from mesa_evac.results.csv_text import write_csv
    from mesa_evac.studies.folder import TABLE, write_whole

    if out is None:
        say("Note: the runs are not saved without --out.")
        return
    for name, item in files.items():
        write_whole(out / name, partial(write_csv, item) if isinstance(item, pd.DataFrame) else item.savefig)
    say(f"Saved to {out}: {', '.join([TABLE, *files])}")
