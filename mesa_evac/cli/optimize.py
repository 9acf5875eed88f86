"""``mesa-evac optimize``: the fastest setting, or the one that fits observed passages."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli import studying
from mesa_evac.cli.options import Settings, Target
from mesa_evac.cli.studying import IncludeUnfinished, Out, Ranges, Scheduler, Seed, Value, Workers
from mesa_evac.cli.terminal import show
from mesa_evac.cli.varying import parse_ranges
from mesa_evac.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from mesa_evac.studies.optimum import Optimum

_MOST_BYTES = 50_000_000


def optimize(
    target: Target = None,
    vary: Ranges = None,
    settings: Settings = None,
    trials: Annotated[int, typer.Option(help="Settings to try.")] = 40,
    runs: Annotated[int, typer.Option(help="Runs of each trial.")] = 5,
    fresh_runs: Annotated[
        int | None,
        typer.Option(help="Runs of the best setting on other seeds. Default: 20, or --runs if more."),
    ] = None,
    observed: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Fit to the passages in this CSV file, which has a column 'time'."),
    ] = None,
    value: Value = "time",
    maximize: Annotated[bool, typer.Option("--maximize", help="Make the value large, not small.")] = False,
    include_unfinished: IncludeUnfinished = False,
    batch: Annotated[int, typer.Option(help="Trials that are chosen together and can run at once.")] = 4,
    seed: Seed = 0,
    out: Out = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the fastest setting, or the best fit to observations."""
    scenario, ranges = studying.read_study(target, settings, parse_ranges(vary or []), value)
    if observed is not None and value != "time":
        raise InputError("--observed fits the times of passages, so it does not go with --value.")
    aim: dict[str, Any] = {"value": value} if observed is None else {"observed": _read_passages(observed)}

    import mesa_evac as evac

    with studying.ending_cleanly(out):
        best = evac.optimize(
            scenario,
            studying.as_choices(ranges),
            trials=trials,
            runs=runs,
            fresh_runs=fresh_runs,
            maximize=maximize,
            batch=batch,
            include_unfinished=include_unfinished,
            run_seed=seed,
            workers=workers,
            client=scheduler,
            out=out,
            **aim,
        )
        show(repr(best))
        studying.save(out, _files(best) if out else {})


def _read_passages(path: Path) -> pd.DataFrame:
    import pandas as pd

    if not path.is_file():
        raise InputError(f"there is no file {path}. Give --observed a CSV file with a column 'time'.")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it is larger than {_MOST_BYTES // 10**6} MB, the limit")
        with path.open(encoding="utf-8-sig") as file:
            # Without a header, pandas refuses a row that is too long, as with decimal commas.
            rows = pd.read_csv(file, header=None, dtype=str, skipinitialspace=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path} as a CSV file: {str(error).strip()}") from None
    return rows[1:].set_axis(rows.iloc[0].tolist(), axis=1)


def _files(best: Optimum) -> dict[str, Any]:
    import pandas as pd

    from mesa_evac.studies.design import label

    setting = {name: label(value) for name, value in best.parameters.items()}
    figures = {best.name: best.value, "low": best.low, "high": best.high, "fresh_runs": len(best.fresh)}
    return {
        "best.csv": pd.DataFrame([[*setting.values(), *figures.values()]], columns=[*setting, *figures]),
        "trials.csv": best.table.reset_index(),
        "trials.png": best.plot(),
    }
