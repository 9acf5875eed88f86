"""The page: a sidebar, and four tabs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import reacton.ipyvuetify as v
import solara

from mesa_evac.scenario import Scenario
from mesa_evac.viz.app.compare_bar import compare_bar
from mesa_evac.viz.app.controls import box, text
from mesa_evac.viz.app.gallery import Exhibit, Served, gallery
from mesa_evac.viz.app.serving import prepare_solara
from mesa_evac.viz.app.session import DRAW, SAVE, SWEEP, TABS, WATCH, Session
from mesa_evac.viz.app.sidebar import Sidebar
from mesa_evac.viz.app.tabs import SweepTab, save_tab
from mesa_evac.viz.stage import static

_STYLE = static("app.css")


def make_page(target: str | os.PathLike[str] | Scenario | None = None) -> Any:
    """The app as a Solara page. Assign it to ``Page`` in a file for ``solara run``.

    This also turns Solara's telemetry off, and raises ImportError if the page's scripts cannot be had.

    Args:
        target: What the page opens with: a preset's name, a scenario or plan file, or a ``Scenario``.
    """
    return page_of(gallery(target))


def page_of(exhibits: Sequence[Exhibit], served: Served | None = None) -> Any:
    prepare_solara()

    @solara.component
    def Page() -> Any:
        return App(exhibits, served)

    return Page


@solara.component
def App(exhibits: Sequence[Exhibit], served: Served | None) -> Any:
    revision, set_revision = solara.use_state(0)
    session = solara.use_memo(lambda: Session(exhibits, lambda: set_revision(lambda n: n + 1), served), [])
    solara.use_effect(lambda: session.close, [])
    setup, tab = session.setup, session.tab

    tabs = v.Tabs(
        v_model=TABS.index(tab),
        on_v_model=lambda place: TABS[place] != session.tab and session.go_to(TABS[place]),
        height=40,
        children=[v.Tab(children=[name]) for name in TABS],
    )
    sweep = SweepTab(session, revision).key(f"sweep {id(setup.exhibit)} {setup.base.model}")
    main = box(
        "evac-main",
        box("evac-row evac-top", tabs, box("", session.address), text("mesa_evac", "evac-name")),
        text(session.message, "evac-message evac-optional", role="alert"),
        box("" if tab == WATCH else "d-none", compare_bar(session)),
        box("evac-watch" if tab == WATCH else "d-none", session.stage),
        box("evac-watch" if tab == DRAW else "d-none", session.editor),
        box("evac-scroll" if tab == SWEEP else "d-none", sweep),
        box("evac-scroll", save_tab(session)) if tab == SAVE else None,
    )
    return box("evac-app", solara.Title("mesa_evac"), solara.Style(_STYLE), Sidebar(session, revision), main)
