"""Every difference between Mesa versions, and every use of a private Mesa name."""

from __future__ import annotations

import mesa


def release(model: mesa.Model) -> None:
    """Drop the hold that Mesa 3.3 keeps on every model that has made an agent.

    Our agents take their ``unique_id`` from their row, so Mesa's counter is not needed.
    """
    getattr(mesa.Agent, "_ids", {}).pop(model, None)
