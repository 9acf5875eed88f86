"""All that rules can ask about and act on, whatever the bodies that then move."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from mesa_evac.crowd.crowd import GO_TO, WAIT, Crowd
from mesa_evac.crowd.exploration import Exploration
from mesa_evac.crowd.intentions import Intentions
from mesa_evac.crowd.knowledge import Knowledge
from mesa_evac.crowd.navigator import Navigator
from mesa_evac.crowd.news import News
from mesa_evac.crowd.perception import Perception
from mesa_evac.crowd.queries import Queries
from mesa_evac.crowd.signs import Signs
from mesa_evac.crowd.stair_search import StairSearch
from mesa_evac.crowd.storey_perception import StoreyPerception
from mesa_evac.seeds import RandomStreams
from mesa_evac.world.clock import Clock
from mesa_evac.world.smoke import speed_factor
from mesa_evac.world.world import World


class Bodies:
    """What rules need to know of a body model. These answers are those of a disc."""

    precision = 0.3
    """Metres within which someone has reached a point."""
    usual_speed = 0.0
    """The desired speed of those for whom nobody gives one."""
    plain_traits = frozenset({"desired_speed", "mass"})
    """The traits that need no more than a check of their range."""

    def __init__(self, crowd: Crowd) -> None:
        self._crowd = crowd

    def require(self, name: str) -> None:
        """Refuse a value that these bodies do not have, or that cannot be set."""

    def check_speeds(self, speeds: np.ndarray) -> None:
        """Refuse desired speeds that these bodies cannot reach."""

    def shape(self, rows: np.ndarray) -> None:
        """Give new rows whatever their bodies have beyond a radius and a mass."""

    def footprint(self, rows: np.ndarray) -> np.ndarray:
        """The radius of the disc that must be free where each of these people appears."""
        return self._crowd.radius[rows]

    def orientation(self, rows: np.ndarray) -> np.ndarray:
        direction = self._crowd.direction.take(rows, 0)
        return np.arctan2(direction[:, 1], direction[:, 0])

    def put(self, row: int, x: float, y: float) -> None:
        """Move someone to a point of the floor."""
        self._crowd.position[row] = x, y


class Scene:
    """The people in their building.

    Attributes:
        parameters: The model's, as they are now.
        deciding: Whether rules are running. All of them perceive the crowd as it was before the first.
    """

    def __init__(
        self,
        crowd: Crowd,
        world: World,
        bodies: Bodies,
        navigator: Navigator,
        clock: Clock,
        stream: RandomStreams,
        parameters: Any,
    ) -> None:
        self.crowd, self.world, self.bodies, self.navigator = crowd, world, bodies, navigator
        self.clock, self.stream, self.parameters = clock, stream, parameters
        self.knowledge = Knowledge(crowd, navigator)
        self.intentions = Intentions(crowd, navigator, clock)
        self.news = News(crowd, world, navigator, self.knowledge, self.intentions)
        self._signs = Signs(crowd, world, navigator, self.knowledge) if world.signs else None
        self.deciding = False
        self._queries: Queries | None = None
        self._explorations: dict[int, Exploration] = {}

    @property
    def queries(self) -> Queries:
        if self._queries is None or self._queries.perception.changes != self.crowd.changes:
            self._queries = Queries(self.crowd, self.navigator, self.perceive(), self.clock.now)
        return self._queries

    @property
    def perception(self) -> Perception:
        return self.queries.perception

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_queries": None}

    def perceive(self) -> Perception:
        """A look that is not kept, for those who only watch the run."""
        return (StoreyPerception if self.world.atlas else Perception)(
            self.crowd, self.world, self.clock.now, walls_block_hearing=self.parameters.walls_block_hearing
        )

    def exploration(self, tile: int) -> Exploration:
        if tile not in self._explorations:
            self._explorations[tile] = Exploration(self.crowd, self.world, tile)
        return self._explorations[tile]

    @cached_property
    def stair_search(self) -> StairSearch:
        return StairSearch(self.crowd, self.world.atlas)

    def tile_of(self, rows: Any) -> Any:
        """0 for all on one floor."""
        position = self.crowd.position[rows]
        return self.world.atlas.tile_at(position) if self.world.atlas else np.zeros(position.shape[:-1], int)

    def lay(self, row: int, x: float, y: float, storey: str | None) -> tuple[float, float]:
        """A point that a person names, in the atlas.

        Without a storey it is the one that they are already going to, or on their own storey, or on the only
        one that it fits.
        """
        if self.world.atlas and storey is None and self.crowd.intent[row] == GO_TO:
            for laid in self.intentions.tours[row]:
                if math.dist(self.world.true(np.array(laid)), (x, y)) < 1e-9:
                    return laid
        if self.world.atlas is None and storey is None:
            return x, y
        return self.world.lay(shapely.Point(x, y), storey, near=int(self.tile_of(row))).coords[0]

    def take_in_building(self) -> None:
        """Before the rules of a step: feel the smoke, notice doors, and read signs."""
        crowd, world, now, given = self.crowd, self.world, self.clock.now, self.parameters
        if world.smokes:
            world.past_the_smoke(now)
            extinction = self.perception.extinction
            crowd.scale_speed(crowd.inside, speed_factor(extinction))
            crowd.column("exposure", 0.0)[crowd.inside] += extinction * given.step_length
        if world.history:
            chance = -math.expm1(-given.news_rate * given.step_length) * given.communication
            self.news.spread(self.perception, chance, self.stream("news"), now)
        if self._signs is not None:
            self._signs.read(self.perception, self.stream("signs"), now)

    def building_changed(self) -> None:
        self.crowd.column("outline_layer", np.int16(-1))[:] = -1
        self._queries = None

    def look_again(self) -> None:
        """Drop what was perceived, unless rules are running."""
        if not self.deciding:
            self._queries = None

    def put(self, row: int, x: float, y: float) -> None:
        self.bodies.put(row, x, y)
        self.crowd.route["goal"][row] = -1
        self.look_again()

    def is_waiting_on_purpose(self) -> np.ndarray:
        """For each of those inside."""
        crowd, rows = self.crowd, self.crowd.inside
        return (crowd.intent[rows] >= WAIT) & ~crowd.direction[rows].any(axis=1) & ~crowd.no_way[rows]

    def describe_standing(self) -> str:
        """What to add to the reason why a run ended with people inside."""
        waiting, cut_off = (
            self.is_waiting_on_purpose().sum(),
            self.crowd.inside[self.crowd.no_way[self.crowd.inside]],
        )
        text = f"; {waiting:,} wait on purpose" if waiting else ""
        if len(cut_off):
            target = self.intentions.describe(cut_off[0])
            text += f"; {len(cut_off):,} cannot reach their target, such as {target}"
        return text
