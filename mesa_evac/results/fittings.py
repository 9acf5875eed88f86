"""Draw a building's doors, signs and smoke, from the tables of a result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mesa_evac.geometry.drawing import area_path, colour, literal
from mesa_evac.geometry.panels import as_drawn, side_by_side
from mesa_evac.geometry.plan import FloorPlan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHUT, OPEN = "#c1121f", "#7a8794"
_COLUMNS = {
    "doors": {"time", "name", "open", "x1"},
    "signs": {"facing_x", "exit"},
    "smoke": {"time", "x", "y", "size", "extinction"},
}


class Fittings:
    """Shut openings are red bars, open doors dotted, signs triangles, and smoke grey."""

    def __init__(self, axes: Axes, plan: FloorPlan, tables: Mapping[str, pd.DataFrame]) -> None:
        self._axes, self._plan = axes, as_drawn(plan)
        self._tables = {
            name: side_by_side(tables[name], plan)
            for name, needs in _COLUMNS.items()
            if needs <= set(tables.get(name, ()))
        }
        for sign in self._tables.get("signs", pd.DataFrame()).to_dict("records"):
            one_sided = sign["facing_x"] or sign["facing_y"]
            marker: Any = (
                (3, 0, np.degrees(np.arctan2(sign["facing_y"], sign["facing_x"])) - 90) if one_sided else "D"
            )
            style: Any = {
                "color": colour(plan.exit_index(sign["exit"])),
                "mec": "black",
                "ms": 10 if one_sided else 7,
            }
            axes.plot(sign["x"], sign["y"], marker=marker, zorder=6, **style)
        for name, rows in self._tables["doors"].groupby("name") if "doors" in self._tables else ():
            if name not in plan.exits:
                spot = rows[["x1", "x2"]].mean(axis=None), rows[["y1", "y2"]].mean(axis=None)
                axes.annotate(
                    literal(str(name)[:40]), spot, (4, 4), textcoords="offset points", fontsize=7, zorder=6
                )
        if "smoke" in self._tables:
            from matplotlib.cm import ScalarMappable
            from matplotlib.colors import LinearSegmentedColormap, Normalize

            shades = LinearSegmentedColormap.from_list("smoke", [(0.2, 0.2, 0.2, 0), (0.2, 0.2, 0.2, 0.35)])
            self._scale = ScalarMappable(Normalize(0, self._tables["smoke"]["extinction"].max() or 1), shades)
            axes.figure.colorbar(self._scale, ax=axes, label="Smoke (1/m)", shrink=0.5)

    def draw(self, time: float) -> list[Any]:
        """Add what changes, as it was at this time. Returns the artists."""
        return [
            draw(self._tables[name], time)
            for name, draw in (("smoke", self._smoke), ("doors", self._doors))
            if name in self._tables
        ]

    def _smoke(self, table: pd.DataFrame, time: float) -> Any:
        from matplotlib.collections import PolyCollection

        frame = table[table["time"] == table["time"][table["time"] <= time + 1e-9].max()]
        size = frame["size"].max()
        squares = frame[["x", "y"]].to_numpy()[:, None] + size / 2 * np.array(
            [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        )
        shades = self._scale.to_rgba(frame["extinction"].to_numpy())
        cells = PolyCollection(list(squares), facecolors=shades, linewidths=0, antialiased=False, zorder=1.5)
        self._axes.add_collection(cells, autolim=False)
        cells.set_clip_path(area_path(self._plan.walkable), self._axes.transData)
        return cells

    def _doors(self, table: pd.DataFrame, time: float) -> Any:
        from matplotlib.collections import LineCollection

        now = table[table["time"] <= time + 1e-9].drop_duplicates(
            ["name", "x1", "y1", "x2", "y2"], keep="last"
        )
        now = now[~now["open"] | ~now["name"].isin(self._plan.exit_names)]
        is_open = now["open"].to_numpy()
        lines = LineCollection(
            list(now[["x1", "y1", "x2", "y2"]].to_numpy().reshape(-1, 2, 2)),
            colors=np.where(is_open, OPEN, SHUT).tolist(),
            linewidths=np.where(is_open, 1.5, 6).tolist() or 1,
            linestyles=np.where(is_open, "dotted", "solid").tolist() or "solid",
            zorder=4.5,
        )
        return self._axes.add_collection(lines, autolim=False)
