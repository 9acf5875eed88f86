"""The bar above the runs: pin one, and ask whether a difference is chance."""

from __future__ import annotations

from functools import partial
from typing import Any

from mesa_evac.viz.app.controls import box, button, progress, text
from mesa_evac.viz.app.session import Session


def compare_bar(session: Session) -> Any:
    bench, verdict = session.bench, session.pairs.outcome
    is_pair = len(session.stage.models) == 2
    buttons = [button("Unpin A", partial(session.pin, None))] if bench.pinned else []
    if bench.models:
        buttons.append(
            button("Pin B as A" if bench.pinned else "Pin as A", partial(session.pin, bench.setup))
        )
    last = bench.last_run
    if (
        last
        and last != bench.setup
        and last.exhibit.title == bench.setup.exhibit.title
        and bench.models
        and not is_pair
    ):
        buttons.append(button("Compare with the last run", partial(session.pin, last), main=True))
    if is_pair:
        buttons.append(button("Is it chance?", session.ask_chance, main=True, disabled=session.pairs.running))
    answer = None
    if verdict and verdict.subject == session.compared:
        answer = text(verdict.text, "evac-verdict", role="status")
    elif bench.pinned == bench.setup:
        answer = text("Now change a setting, draw, or choose another scenario. That becomes B.", "evac-note")
    return box(
        "evac-row evac-compare",
        box("evac-row", *buttons),
        box("evac-grow", progress(session.pairs) or answer),
    )
