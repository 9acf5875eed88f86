"""``mesa-evac run``: one evacuation."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesa_evac.cli.options import Settings, Target, resolve_target
from mesa_evac.cli.terminal import INTERRUPTED, compile_notice, progress_bar, say, show
from mesa_evac.errors import InputError

if TYPE_CHECKING:
    from mesa_evac.model import EvacuationModel


def run(
    target: Target = None,
    settings: Settings = None,
    seed: Annotated[int | None, typer.Option(help="Fixes the run. Default: drawn, and reported.")] = None,
    fps: Annotated[float | None, typer.Option(help="Save trajectories at this many frames a second.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the run to this folder.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a run saved there.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Evacuate a scenario, a plan or a preset."""
    from mesa_evac.results.folder import check_folder

    if out is not None:
        check_folder(out, overwrite=overwrite)
    scenario = resolve_target(target, settings)
    with compile_notice():
        model = scenario() if seed is None else scenario(run_seed=seed)
        if fps is not None:
            model.record(fps)
            if out is None:
                say("Note: the trajectories are not saved without --out.")
        finished = _run_to_end(model)
    if as_json:
        print(json.dumps(model.summary))
    else:
        show(describe(model.summary))
    if out is not None:
        try:
            model.result().save(out, overwrite=overwrite)
        except OSError as error:
            raise InputError(f"cannot save to {out}: {error.strerror}. Choose another folder.") from None
        say(f"Saved to {out}. The picture is {out / 'overview.png'}")
    if not finished:
        raise typer.Exit(INTERRUPTED)


def describe(summary: dict[str, Any]) -> str:
    """The summary in a few lines."""
    exits = {name[:40]: f"{count:,}" for name, count in summary["exits"].items()}
    left, right = max(map(len, exits)), max(map(len, exits.values()))
    outcome, reason = summary["outcome"], summary["reason"]
    return "\n".join(
        [
            f"{summary['model']}, {summary['people']:,} people, seed {summary['run_seed']}",
            reason if reason.startswith(outcome) else f"{outcome}: {reason}",
            f"{summary['evacuated']:,} evacuated, {summary['remaining']:,} remaining. By exit:",
            *(f"  {name:<{left}}  {count:>{right}}" for name, count in exits.items()),
            *(
                [f"{astray:,} left by an exit that was not their goal."]
                if (astray := summary.get("unintended_exits"))
                else []
            ),
        ]
    )


def _run_to_end(model: EvacuationModel) -> bool:
    """False if Ctrl-C stopped the run."""
    total = getattr(model.parameters, "stop_after", None) or model.people

    with progress_bar(total) as update:

        def report(model: EvacuationModel) -> None:
            update(model.evacuated, f"{model.evacuated:,} out after {model.elapsed:,.0f} {model.time_unit}")

        try:
            model.run(on_step=report)
        except KeyboardInterrupt:
            return False
    return True
