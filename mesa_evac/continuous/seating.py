"""Find free spots for all who are there from the start."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mesa_evac.continuous.starts import Party
from mesa_evac.errors import InputError
from mesa_evac.geometry.placement import has_room, jostle, place


def seat(
    parties: Sequence[Party],
    position: np.ndarray,
    radius: np.ndarray,
    fixed: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Set the ``position`` of the parties' rows, clear of each other and of the rows ``fixed``.

    They are placed in the order given. If those who came first leave no gaps for a party, the widest go
    first. If that fails too, all are jostled into place together.
    """
    stuck = _in_turn(parties, position, radius, fixed, rng)
    if stuck is None:
        return
    if len(parties) > 1 and has_room(stuck.region, radius[stuck.rows]):
        by_width = sorted(parties, key=lambda party: -radius[party.rows].max())
        if any(one is not other for one, other in zip(by_width, parties, strict=True)) and (
            _in_turn(by_width, position, radius, fixed, rng) is None
        ):
            return
        rows = np.concatenate([fixed, *(party.rows for party in parties)])
        spots = position[rows]
        if jostle([(party.region, len(party.rows)) for party in parties], spots, radius[rows], rng):
            position[rows] = spots
            return
    raise InputError(_no_room(stuck, radius, position, fixed, parties))


def _in_turn(
    parties: Sequence[Party],
    position: np.ndarray,
    radius: np.ndarray,
    placed: np.ndarray,
    rng: np.random.Generator,
) -> Party | None:
    """The first party that finds no room; None if all do."""
    for party in parties:
        radii = radius[party.rows]
        spots = place(party.region, radii, position[placed], radius[placed], rng)
        if spots is None:
            return party
        if len(spots) > 5_000 and not np.ptp(radii):  # in strips, so that neighbours are near in memory too
            spots = spots[np.lexsort((spots[:, 0], spots[:, 1] // 10))]
        position[party.rows], placed = spots, np.union1d(placed, party.rows) if len(placed) else party.rows
    return None


def _no_room(
    stuck: Party, radius: np.ndarray, position: np.ndarray, fixed: np.ndarray, parties: Sequence[Party]
) -> str:
    area = stuck.region.area
    others = int(stuck.region.contains(position[fixed]).sum())
    others += sum(
        len(party.rows) for party in parties if party is not stuck and party.region.area.intersects(area)
    )
    beside = f", which {others:,} others can use too" if others else ""
    return (
        f"{stuck.label} does not fit: {len(stuck.rows):,} people of radius "
        f"{radius[stuck.rows].mean():.2f} m, where centres have {area.area:,.1f} m2 clear of the walls"
        f"{beside}. Lower the count or widen the area."
    )
