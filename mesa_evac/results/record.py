"""What a run leaves, without the ways to draw and store it."""

from __future__ import annotations

from functools import cache, cached_property
from importlib import metadata
from platform import python_version
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mesa_evac import __version__
from mesa_evac.geometry.atlas import places
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.parameters import plain
from mesa_evac.results.tracks import Tracks
from mesa_evac.results.trajectories import ROW, Trajectories

if TYPE_CHECKING:
    import networkx as nx

KNOWLEDGE_COLUMNS = {"id": "int64", "exit": "str", "time": "float64", "how": "str", "source": "Int64"}


class Recorded(NamedTuple):
    """The trajectories, and how many rows are the result's: the model may go on recording."""

    recording: Trajectories | None
    rows: int


class Record:
    """``Result`` describes the attributes."""

    def __init__(
        self,
        *,
        summary: dict[str, Any],
        tables: dict[str, pd.DataFrame],
        plan: FloorPlan,
        parameters: dict[str, Any],
        groups: list[dict[str, Any]],
        time_unit: str,
        recording: Trajectories | None,
        versions: dict[str, str] | None = None,
    ) -> None:
        self.summary = summary
        self.tables = tables
        self.plan = plan
        self.parameters = parameters
        self._groups = groups
        self.time_unit = time_unit
        self.versions = versions or dict(package_versions())
        self.internals = Recorded(recording, recording.rows if recording else 0)

    @cached_property
    def groups(self) -> list[dict[str, Any]]:
        """What each group set for itself."""
        return [
            {name: plain(value) if name == "positions" else value for name, value in group.items()}
            for group in self._groups
        ]

    @property
    def passages(self) -> pd.DataFrame:
        """``id, exit, time`` for every passage, in order of time."""
        return self.tables["passages"]

    @property
    def history(self) -> pd.DataFrame:
        """The DataCollector's model table: one row a step."""
        return self.tables["history"]

    @property
    def people(self) -> pd.DataFrame:
        """One row a person: who they are, where and when they began, how they left, their traits and states.

        A run that was saved without this table gives ``id, exit, time`` of those who left.
        """
        if "people" in self.tables:
            return self.tables["people"]
        return self.passages.drop_duplicates("id", keep="last").sort_values("id", ignore_index=True)

    @property
    def agents(self) -> pd.DataFrame:
        """``step, time, id`` and what the agent reporters gave. Empty without any."""
        return self.tables.get("agents", pd.DataFrame(columns=["step", "time", "id"]))

    @property
    def changes(self) -> pd.DataFrame:
        """``time, name, old, new`` for each change of a parameter in mid-run."""
        return self.tables.get("changes", pd.DataFrame(columns=["time", "name", "old", "new"]))

    @property
    def knowledge(self) -> pd.DataFrame:
        """``id, exit, time, how, source``: who learned of which exit, when, how and from whom."""
        nothing = pd.DataFrame(columns=list(KNOWLEDGE_COLUMNS)).astype(KNOWLEDGE_COLUMNS)
        return self.tables.get("knowledge", nothing)

    @property
    def knowledge_graph(self) -> nx.MultiDiGraph:
        """Word of mouth: a node for all who learned of an exit, and an edge from teller to listener."""
        import networkx as nx

        graph = nx.MultiDiGraph()
        for event in self.knowledge.to_dict("records"):
            news = {"news": event["news"]} if "news" in event else {}
            if event["id"] not in graph:
                graph.add_node(event["id"], exit=event["exit"], time=event["time"], how=event["how"])
            if not pd.isna(event["source"]):
                graph.add_edge(event["source"], event["id"], exit=event["exit"], time=event["time"], **news)
        return graph

    @property
    def fps(self) -> float | None:
        """Frames of the trajectories in a unit of time; None if none were recorded."""
        return self.internals.recording.fps if self.internals.recording else None

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """``id, frame, x, y, orientation``, read into memory on first use. Empty without an fps.

        With storeys it also has ``z``, ``storey`` and ``stair``, the name of the flight or half landing if
        any. A run with ``reentry`` also has ``track``, which is new each time that a person comes in again.
        """
        chunks = self.internals.recording.chunks(self.internals.rows) if self.internals.recording else []
        rows = np.concatenate([np.empty(0, ROW), *chunks])
        where = places(np.column_stack([rows["x"], rows["y"]]), self.plan.atlas)
        table = pd.DataFrame({name: rows[name] for name in ("id", "frame", "x", "y", "orientation")} | where)
        if self.internals.recording and self.parameters.get("reentry"):
            table["track"] = tracks_of(self).of(rows)
        return table

    def __repr__(self) -> str:
        return f"Result({self.summary['model']}, seed {self.summary['run_seed']}: {self.summary['reason']})"


def tracks_of(result: Record) -> Tracks:
    recording, rows = result.internals
    assert recording is not None
    return Tracks(result.passages, recording, rows, on_cells="cell_size" in result.parameters)


@cache
def package_versions() -> dict[str, str]:
    versions = {"python": python_version(), "mesa-evac": __version__}
    for package in ("mesa", "numba", "numpy", "scipy", "shapely"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:  # run from a checkout that is not installed
            versions[package] = "unknown"
    return versions
