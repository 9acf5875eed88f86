"""The Station nightclub: its plan, its crowd, and five accounts of how people chose a door."""

import json
from functools import cache

import numpy as np
import shapely
from shapely import box

import mesa_evac as evac
from mesa_evac.presets.public_data import public_data

DATA = public_data("station", __file__)
DOORS = ["front", "bar_door", "kitchen", "stage"]
ACCOUNTS = ["nearest", "familiarity", "following", "talk", "blocked front"]
REGULARS = (62 + 111) / 288
"""The share of survivors who had been there at least twice before."""


@cache
def building():
    """The plan, with the stage's edge opened and the way into the kitchen 0.9 m wide, and the start areas."""
    given = json.loads((DATA / "exits_and_areas.json").read_text())
    stage_edge, kitchen_way = box(14.2, -9.94, 14.6, -4.81), box(-5.86, -7.45, -4.96, -6.5)
    floor = shapely.union_all(
        [shapely.from_wkt((DATA / "walkable.wkt").read_text()), stage_edge, kitchen_way]
    )
    areas = {
        name: (shapely.from_wkt(area["wkt"]), area["all_455"])
        for name, area in given["start_areas_suggested"].items()
    }
    by_the_stage, count = areas["Near stage door"]
    areas["Near stage door"] = by_the_stage.difference(box(14.9, -17.1, 15.3, -13.3)), count
    return evac.FloorPlan(floor, given["exits"]), areas


class FindingDoors(evac.Behaviour):
    """All know the front, and regulars may know the bar's door. Any door can be seen, or heard of."""

    regulars_know = evac.Parameter(0.5, "Chance that a regular knows the bar's door.", low=0, high=1)
    telling = evac.Parameter(0.0, "How often one hears of a neighbour's door.", low=0, high=10, unit="1/s")

    def apply(self, people):
        if people.time == 0:
            knows = people.rng.random(len(people)) < REGULARS * self.regulars_know
            people.learn(np.where(knows, DOORS.index("bar_door"), -1))
        if people.time % 0.5 > 1e-6 or not people.under_way.any():  # twice a second
            return
        people.learn(people.exit_in_sight(where=people.under_way))
        hearing = people.under_way & (people.rng.random(len(people)) < 1 - np.exp(-0.5 * self.telling))
        going = people.everyone.last_route[0]
        teller = people.nearest(among=going > DOORS.index("front"), where=hearing)
        people.learn(np.where(teller >= 0, going[teller], -1))


class Guest(evac.Pedestrian):
    behaviours = (FindingDoors(), evac.LogitExitChoice(), evac.ExitSeeking())
    familiar_exit = "front"


def station(account="blocked front", regulars_know=0.5, familiarity_weight=0.795, telling=0.1, run_seed=None):
    """Each account adds one thing to the one before it."""
    (plan, areas), level = building(), ACCOUNTS.index(account)
    groups = [{"name": name, "area": area, "count": count} for name, (area, count) in areas.items()]
    shared = {"start_delay": {"distribution": "uniform", "low": 25, "high": 41}}
    rules = {}
    if level >= 1:
        shared |= {"known_exits": ["front"]}
        rules = {
            "agent_class": Guest,
            "regulars_know": regulars_know,
            "familiarity_weight": familiarity_weight,
            "queue_weight": 0,
            "others_weight": 0.076 if level >= 2 else 0,
            "telling": telling if level >= 3 else 0,
            "communication": level >= 3,
            "events": [{"time": 86, "close": "front"}] if level >= 4 else [],
        }
    groups = [group | shared for group in groups]
    return evac.SocialForceModel(plan, groups, time_limit=600, run_seed=run_seed, **rules)
