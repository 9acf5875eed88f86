from functools import partial

import numpy as np
import pytest

import mesa_evac as evac
from mesa_evac.model import EvacuationModel, ModelParameters
from mesa_evac.parameters import parameter
from mesa_evac.results.trajectories import Frame


class Queue(EvacuationModel):
    """People leave one by one, at exponential intervals. It needs no kernel, so its runs are quick."""

    class Parameters(ModelParameters):
        people: int = parameter(5, "Number of people.", low=0, high=1000)
        rate: float = parameter(1.0, "People a second.", unit="1/s", low=0.01, high=100)
        rule: type | None = parameter(None, "A class whose apply(model) is called in every step.")

    def __init__(self, **keywords):
        plan = evac.FloorPlan("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))", {"east": "LINESTRING (4 1, 4 2)"})
        super().__init__(plan, **keywords)

    @property
    def people(self):
        return self.parameters.people

    @property
    def remaining(self):
        return self.people - self.evacuated

    def _advance(self):
        if self.parameters.rule:
            self.parameters.rule.apply(self)
        self.elapsed += self.stream("gaps").exponential() / self.parameters.rate
        if self.elapsed < self.parameters.time_limit:
            self._count_passages(np.array([self.evacuated]), np.array([0]), np.array([self.elapsed]))

    def _frame(self):
        return Frame(
            np.arange(self.evacuated, self.people), np.ones((self.remaining, 2)), np.zeros(self.remaining)
        )


@pytest.fixture(scope="session")
def queue():
    return Queue


@pytest.fixture(scope="session")
def sweep():
    """A quiet sweep of the queue, in this process unless told otherwise."""
    return partial(evac.sweep, Queue, workers=0, progress=False)


@pytest.fixture
def room(tmp_path):
    path = tmp_path / "room.toml"
    path.write_text(
        '[plan]\nwkt = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"\n'
        '[[exits]]\nname = "east"\nwkt = "LINESTRING (4 1, 4 2.5)"\n'
        '[[groups]]\nname = "staff"\ncount = 3\n'
    )
    return path
