"""``mesa-evac sweep``: many runs over a grid of parameters."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli import studying
from mesa_evac.cli.options import Settings, Target
from mesa_evac.cli.studying import IncludeUnfinished, Out, Scheduler, Value, Workers
from mesa_evac.cli.terminal import say
from mesa_evac.cli.varying import parse_grid
from mesa_evac.errors import InputError, shorten, suggestion

if TYPE_CHECKING:
    import pandas as pd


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
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    value: Value = "time",
    include_unfinished: IncludeUnfinished = False,
    by_exit: Annotated[bool, typer.Option("--by-exit", help="Add each exit's count to the table.")] = False,
    compare: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Compare its values with its first. Default: the one parameter with two values.",
        ),
    ] = None,
    precision: Annotated[
        float | None, typer.Option(help="Say how many runs would know the difference to within this.")
    ] = None,
) -> None:
    """Run a scenario or a preset many times, over a grid of parameters."""
    scenario, grid = studying.read_study(target, settings, parse_grid(vary or []), value)
    compared = _compared(grid, compare, precision, value, include_unfinished)

    from mesa_evac.studies import runner
    from mesa_evac.studies.measures import count_by_exit

    with studying.ending_cleanly(out):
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
        files: dict[str, Any] = {"summary.csv": _summary(table, value, include_unfinished)}
        if out:
            from mesa_evac.studies.plot import plot_sweep

            files["summary.png"] = plot_sweep(table, value, include_unfinished=include_unfinished)
        if compared:
            files["comparison.csv"] = _comparison(table, compared, value, precision, include_unfinished)
        studying.save(out, files)
    if table["error"].notna().all():
        raise typer.Exit(studying.FAILED)


def _compared(
    grid: dict[str, list[Any]],
    name: str | None,
    precision: float | None,
    value: str,
    include_unfinished: bool,
) -> str | None:
    """The parameter whose values are compared, if any. What is wrong with it shows before any run."""
    from mesa_evac.studies.comparison import check_precision
    from mesa_evac.studies.design import label
    from mesa_evac.studies.usable import check_unfinished

    sizes = {key: len(set(map(label, values))) for key, values in grid.items()}
    pairs = [key for key, size in sizes.items() if size == 2]
    if name is None and precision is None:
        return pairs[0] if len(pairs) == 1 and not (include_unfinished and value == "time") else None
    if name is None and len(pairs) != 1:
        raise InputError("--precision belongs to a comparison. Name its parameter with --compare.")
    name = pairs[0] if name is None else name if name in grid else name.replace("-", "_")
    if sizes.get(name, 0) < 2:
        several = [key for key, size in sizes.items() if size > 1]
        raise InputError(
            f"--compare {shorten(name)} needs two values or more in --vary. {suggestion(name, several)}"
        )
    check_precision(precision, value)
    check_unfinished(value, include_unfinished)
    return name


def _summary(table: pd.DataFrame, value: str, include_unfinished: bool) -> pd.DataFrame:
    from mesa_evac.studies.summary import summarize_sweep

    summary = summarize_sweep(table, value, include_unfinished=include_unfinished)
    which = "runs" if include_unfinished else "complete runs"
    studying.show_table(
        f"Mean {studying.with_unit(table, value)} of the {which}, with its 95 % confidence interval "
        "from low to high:",
        summary,
    )
    if summary["unfinished"].any() and not summary["n"].any():
        say("Note: no run was complete. Raise time_limit, or use --value evacuated --include-unfinished.")
    return summary


def _comparison(
    table: pd.DataFrame, name: str, value: str, precision: float | None, include_unfinished: bool
) -> pd.DataFrame:
    from mesa_evac.studies.comparison import compare_sweep

    found = compare_sweep(
        table, name, value=value, precision=precision, include_unfinished=include_unfinished
    )
    studying.show_table(
        f"\nDifference in {studying.with_unit(table, value)} from the baseline, paired by seed, with its "
        "95 % confidence interval from low to high:",
        found.drop(columns=["unfinished", "baseline_unfinished", "failed", "mean", "baseline_mean", "sd"]),
    )
    if not found["left_out"].any() and found["low"].isna().all():
        say("Note: one run cannot tell a difference from chance. Raise --runs.")
    return found
