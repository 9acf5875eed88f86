"""The rules of the two grid presets as ordinary Mesa models: what benchmarks/grids.py compares with."""

import math
from collections import defaultdict

import mesa
from mesa.discrete_space import CellAgent, OrthogonalVonNeumannGrid


class Walker(CellAgent):
    def choose(self):
        model = self.model
        options = [self.cell, *self.cell.neighborhood]
        weights = [model.buddying(len(cell.agents)) for cell in options]
        if self.cell is model.door:
            options.append(None)
            weights.append(model.threshold + 1)
        (self.target,) = self.random.choices(options, weights)

    def move(self):
        if self.target is None:
            self.model.evacuated += 1
            self.target = self.model.grid.all_cells.select_random_cell()
        self.cell = self.target


class Corridor(mesa.Model):
    """The dark corridor with Q = 1, R = 1 and W = 0."""

    def __init__(self, people, threshold, side=101, rng=None):
        super().__init__(rng=rng)
        self.threshold, self.evacuated = threshold, 0
        self.grid = OrthogonalVonNeumannGrid((side, side), random=self.random)
        self.door = self.grid[0, side // 2]
        for walker in Walker.create_agents(self, people):
            walker.cell = self.grid.all_cells.select_random_cell()

    def buddying(self, count):
        return count + 1 if count <= self.threshold else 1

    def step(self):
        self.agents.do("choose")
        self.agents.do("move")


class Occupant(CellAgent):
    def choose(self):
        model = self.model
        options = [cell for cell in self.cell.neighborhood if cell.is_empty]
        distances = [cell.distance for cell in options]
        if self.cell in model.doors:
            options.append(self)  # the way out, which nobody else can claim
            distances.append(0.0)
        if options:
            weights = [math.exp(-model.static_weight * distance) for distance in distances]
            model.claims[self.random.choices(options, weights)[0]].append(self)


class Room(mesa.Model):
    """The floor-field room with one exit and the static field alone."""

    def __init__(self, people, static_weight, length=100, width=30, exit_width=2, rng=None):
        super().__init__(rng=rng)
        self.static_weight = static_weight
        self.grid = OrthogonalVonNeumannGrid((length, width), capacity=1, random=self.random)
        rows = range((width - exit_width) // 2, (width + exit_width) // 2)
        self.doors = {self.grid[0, y] for y in rows}
        self.grid.create_property_layer("distance")
        for cell in self.grid:
            cell.distance = min(math.dist(cell.coordinate, (-1, y)) for y in rows)
        for cell in self.random.sample(self.grid.all_cells.cells, people):
            Occupant(self).cell = cell

    def step(self):
        self.claims = defaultdict(list)
        self.agents.do("choose")
        for target, rivals in self.claims.items():
            winner = self.random.choice(rivals)
            if self.random.random() < 0.05:
                continue
            if target is winner:
                winner.remove()
            else:
                winner.cell = target
        self.running = len(self.agents) > 0
