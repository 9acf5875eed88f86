"""The page: a sidebar, and three tabs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import reacton.ipyvuetify as v
import solara

from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.controls import box, text
from mesa_evac.viz.app.gallery import Exhibit, gallery
from mesa_evac.viz.app.serving import prepare_solara
from mesa_evac.viz.app.session import Session
from mesa_evac.viz.app.sidebar import Sidebar
from mesa_evac.viz.app.tabs import SweepTab, save_tab
from mesa_evac.viz.stage import static

_WATCH, _SWEEP, _SAVE = range(3)
_STYLE = static("app.css")


def make_page(target: str | os.PathLike[str] | Scenario | None = None) -> Any:
    """The app as a Solara page. Assign it to ``Page`` in a file for ``solara run``.

    This also turns Solara's telemetry off, and raises ImportError if the page's scripts cannot be had.

    Args:
        target: What the page opens with: a preset's name, a scenario or plan file, or a ``Scenario``.
    """
    prepare_solara()
    exhibits = gallery(target)

    @solara.component
    def Page() -> Any:
        return App(exhibits)

    return Page


@solara.component
def App(exhibits: Sequence[Exhibit]) -> Any:
    revision, set_revision = solara.use_state(0)
    tab, set_tab = solara.use_state(_WATCH)
    session = solara.use_memo(lambda: Session(exhibits, lambda: set_revision(lambda count: count + 1)), [])
    solara.use_effect(lambda: session.close, [])

    tabs = v.Tabs(
        v_model=tab,
        on_v_model=set_tab,
        height=40,
        children=[v.Tab(children=[name]) for name in ("Watch", "Sweep", "Save")],
    )
    sweep = SweepTab(session, revision).key(f"sweep {id(session.setup.exhibit)} {session.setup.model}")
    main = box(
        "evac-main",
        box("evac-row evac-top", tabs, text("mesa_evac", "evac-name")),
        text(session.message, "evac-message evac-optional", role="alert"),
        box("evac-watch" if tab == _WATCH else "d-none", session.stage),
        box("evac-scroll" if tab == _SWEEP else "d-none", sweep),
        box("evac-scroll", save_tab(session)) if tab == _SAVE else None,
    )
    return box("evac-app", solara.Title("mesa_evac"), solara.Style(_STYLE), Sidebar(session, revision), main)
