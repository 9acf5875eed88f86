"""What the five papers' scripts under models/ share: their options, and storing and reading their tables.

A study's findings and figures are made only from its CSV files, so that they can be made again without a run.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIRST_SEED = 104_729
"""The stored tables start here. Tests, examples and the quick runs have other seeds."""

Tables = dict[str, pd.DataFrame]


class StudyScript:
    """The command line of the study in ``folder``. Add its own options to ``parser``, then call ``parse``."""

    def __init__(self, description: str, folder: Path, sweep: Callable[..., pd.DataFrame]) -> None:
        self._folder, self._sweep = folder, sweep
        self.parser = argparse.ArgumentParser(description=description)
        add = self.parser.add_argument
        add("--quick", action="store_true", help="a few small runs, only to see that it works")
        add("--redraw", type=Path, nargs="?", const=folder, help="run nothing; use the tables in this folder")
        add("--out", type=Path, help="the folder for tables and figures (default: the study's own)")
        add("--store", type=Path, help="a folder that keeps every run, to resume from")
        add("--workers", type=int, help="processes (default: one a core; 0 for this one alone)")
        add("--seed", type=int, help=f"the first seed (default: {FIRST_SEED})")

    def parse(self) -> argparse.Namespace:
        options = self.options = self.parser.parse_args()
        given = [name for name, value in vars(options).items() if value != self.parser.get_default(name)]
        if options.redraw and (idle := [name for name in given if name not in ("redraw", "out")]):
            self.parser.error(
                f"--redraw runs nothing, so --{idle[0].replace('_', '-')} would have no effect."
            )
        if options.redraw and not any(options.redraw.glob("*.csv")):
            self.parser.error(f"{options.redraw} holds no tables to draw from.")
        if options.quick and not options.out:
            self.parser.error("--quick needs --out, or its few runs would replace the study's tables.")
        return options

    def sweep(self, name: str, model: Any, sets: Any, **keywords: Any) -> pd.DataFrame:
        """``sweep`` with the seed, the workers and the store of the command line."""
        options = self.options
        seed, workers = (0, 0) if options.quick else (FIRST_SEED, None)
        table = self._sweep(
            model,
            sets,
            run_seed=seed if options.seed is None else options.seed,
            workers=workers if options.workers is None else options.workers,
            out=options.store and options.store / name,
            **keywords,
        )
        if len(errors := table.loc[table["outcome"] == "error", "error"]):
            raise SystemExit(f"{len(errors)} runs of {name!r} failed. The first says: {errors.iloc[0]}")
        return table

    def report(
        self,
        simulated: Iterable[tuple[str, pd.DataFrame]],
        findings: Callable[[Tables], Iterable[tuple[str, pd.DataFrame]]],
        figures: Callable[[Tables], Iterable[tuple[str, Figure]]],
    ) -> None:
        """Store the tables, draw the figures and print the findings. ``--redraw`` reads stored tables."""
        out = self.options.out or self.options.redraw or self._folder
        out.mkdir(parents=True, exist_ok=True)
        paths = self.options.redraw.glob("*.csv") if self.options.redraw else _write(dict(simulated), out)
        tables = {path.stem: pd.read_csv(path) for path in paths}
        for name, figure in figures(tables):
            figure.savefig(out / f"{name}.png")
        if not self.options.quick:  # it has too few cases for the findings
            show(findings(tables))


def show(findings: Iterable[tuple[str, pd.DataFrame]]) -> None:
    for title, table in findings:
        print(f"\n{title}\n{table.round(4).to_string(index=False)}")


def _write(tables: Tables, out: Path) -> list[Path]:
    paths = [out / f"{name}.csv" for name in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        table.to_csv(path, index=False)
    return paths
