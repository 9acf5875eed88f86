import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

from mesa_evac import FloorPlan, InputError, analysis


def room(size=20, gap=1.0):
    middle = size / 2
    return FloorPlan(
        shapely.box(0, 0, size, size),
        {
            "lower": shapely.LineString([(size, middle - gap / 2 - 1.2), (size, middle - gap / 2)]),
            "upper": shapely.LineString([(size, middle + gap / 2), (size, middle + gap / 2 + 1.2)]),
        },
    )


def people(*groups):
    x, y = np.vstack(groups).T
    return pd.DataFrame({"id": 100 + np.arange(len(x)), "x": x, "y": y, "radius": 0.3})


def arch(y, radius, count, x=19.8):
    angle = np.linspace(-np.pi / 2, np.pi / 2, count)
    return np.c_[x - radius * np.cos(angle), y + radius * np.sin(angle)]


def blocked(snapshot, plan, **options):
    table = analysis.blocking_structures(snapshot=snapshot, plan=plan, **options)
    return {name: sorted(part["id"] - 100) for name, part in table.groupby("exit")}


LOWER, UPPER, WIDE = arch(8.9, 0.8, 6), arch(11.1, 0.8, 6), arch(10, 2, 13)


def test_sticco_an_arch_blocks_its_own_door_and_is_listed_in_order():
    table = analysis.blocking_structures(snapshot=people(UPPER), plan=room())
    assert set(zip(table["exit"], table["blocking"], strict=True)) == {("upper", "single")}
    assert table["id"].tolist() in (list(range(100, 106)), list(range(105, 99, -1)))


@pytest.mark.parametrize("missing", range(6))
def test_an_arch_with_one_person_missing_blocks_nothing(missing):
    assert blocked(people(np.delete(UPPER, missing, axis=0)), room()) == {}


def test_sticco_the_structure_is_the_shortest_chain_of_the_cluster():
    crowd = people(UPPER, arch(11.1, 1.3, 9), [(5, 5)])
    assert blocked(crowd, room()) == {"upper": list(range(6))}
    clusters = analysis.contact_clusters(snapshot=crowd)
    assert clusters["cluster_size"].tolist() == [15] * 15 + [1]
    assert clusters[["cluster", "contacts"]].iloc[-1].tolist() == [1, 0]


def test_sticco_a_spanning_arch_does_not_touch_the_wall_between_the_doors():
    assert blocked(people(WIDE), room()) == {"lower + upper": list(range(13))}
    assert set(blocked(people(LOWER, UPPER), room())) == {"lower", "upper"}
    assert blocked(people(WIDE), room(), exits="lower") == {}


def test_probabilities_of_one_door_of_both_and_of_a_spanning_arch():
    moments = [people(LOWER), people(LOWER), people(LOWER, UPPER), people(WIDE), people([(3, 3)])]
    frames = pd.concat(moment.assign(frame=frame) for frame, moment in enumerate(moments))
    table = analysis.BlockingProbability(plan=room()).add(frames).table()
    assert table["blocking"].tolist() == ["single", "single", "both", "spanning"]
    assert table["probability"].tolist() == [0.6, 0.2, 0.2, 0.2]


def test_in_a_small_room_the_two_sides_of_a_door_do_not_meet_at_the_back():
    plan = FloorPlan(shapely.box(0, 0, 3, 3), {"door": "LINESTRING (3 1, 3 2)"})
    assert blocked(people([(0.2, y) for y in (1, 1.5, 2)]), plan) == {}
    assert blocked(people([(2.8, y) for y in (1, 1.5, 2)]), plan) == {"door": [0, 1, 2]}


def test_in_a_small_room_an_arch_at_one_door_is_not_counted_for_the_other():
    assert set(blocked(people(arch(3.1, 0.8, 6, x=3.8)), room(size=4))) == {"upper"}


@pytest.mark.parametrize(
    "shape",
    [
        "LINESTRING (20 0, 20 1.5)",
        "LINESTRING (18 -1, 18 3)",
        "LINESTRING (18 0.1, 18 1.4)",
        "POLYGON ((18 0, 20 0, 20 1.5, 18 1.5, 18 0))",
        "POLYGON ((18 -1, 19 -1, 19 2, 18 2, 18 -1))",
    ],
)
def test_a_chain_across_a_corridor_blocks_any_kind_of_exit_within_reach(shape):
    plan = FloorPlan(shapely.box(0, 0, 20, 1.5), {"out": shape})
    chain = people([(15, 0.25), (15, 0.75), (15, 1.25)])
    assert blocked(chain, plan) == {"out": [0, 1, 2]}
    assert blocked(chain, plan, reach=2) == {}
    assert blocked(people([(x, 0.25) for x in np.arange(12, 18, 0.5)]), plan) == {}


def test_doors_at_the_two_ends_of_a_corridor_are_not_side_by_side():
    plan = FloorPlan(shapely.box(0, 0, 6, 2), {"a": "LINESTRING (0 0, 0 2)", "b": "LINESTRING (6 0, 6 2)"})
    assert analysis.BlockingProbability(plan=plan).table()["exit"].tolist() == ["a", "b"]


def test_the_gate_of_the_wuppertal_experiment_lies_between_two_obstacles(shared_data):
    floor = (shared_data / "experiments" / "crowdqueue_56.wkt").read_text()
    plan = FloorPlan(floor, {"gate": "LINESTRING (-0.25 -0.5, 0.25 -0.5)"})
    assert blocked(people([(-0.5, 0.2), (0, 0.4), (0.5, 0.2)]), plan) == {"gate": [0, 1, 2]}
    assert blocked(people([(-0.5, 0.2), (0, 0.4)]), plan) == {}


def test_spherocylinders_block_only_when_they_stand_shoulder_to_shoulder():
    plan = FloorPlan(shapely.box(0, 0, 8, 8), {"door": "LINESTRING (8 3.65, 8 4.35)"})
    pair = people([(7.9, 3.76), (7.9, 4.24)]).assign(radius=0.13, length=0.5)
    assert blocked(pair.assign(orientation=0.0), plan) == {"door": [0, 1]}
    assert blocked(pair.assign(orientation=np.pi / 2), plan) == {}


@given(st.floats(0, 360), st.sampled_from([1, -1]))
def test_turning_or_mirroring_the_plan_changes_nothing(angle, mirror):
    def move(shape):
        return affinity.rotate(affinity.scale(shape, mirror, 1, origin=(0, 0)), angle, origin=(3, 1))

    plan = FloorPlan(move(room().walkable), {name: move(shape) for name, shape in room().exits.items()})
    for points, name in ((UPPER, "upper"), (WIDE, "lower + upper")):
        crowd = people(shapely.get_coordinates(move(shapely.multipoints(points))))
        assert blocked(crowd, plan) == {name: list(range(len(points)))}


@pytest.mark.parametrize("shape", ["LINESTRING (5 5, 6 5)", "LINESTRING (0 5, 2 5)"])
def test_an_exit_without_a_wall_at_both_ends_is_skipped_unless_asked_for(shape):
    plan = room().with_exits({"open": shape})
    assert set(blocked(people(UPPER), plan)) == {"upper"}
    with pytest.raises(InputError, match="'open' does not have a wall at both ends"):
        blocked(people(UPPER), plan, exits="open")
    with pytest.raises(InputError, match="Did you mean 'upper'"):
        blocked(people(UPPER), plan, exits="uper")


def test_an_empty_room_is_not_blocked():
    assert blocked(people(UPPER)[:0], room()) == {}
    assert analysis.contact_clusters(snapshot=people(UPPER)[:0]).empty


def anchors_that_block(crowd, door="upper", **layout):
    return {a for a in ("walls", "posts", "flat") if door in blocked(crowd, room(**layout), anchor=a)}


def test_an_arch_on_the_wall_beside_the_posts_blocks_by_every_anchor():
    assert anchors_that_block(people(UPPER)) == {"walls", "posts", "flat"}


@pytest.mark.parametrize("x", [19.8, 19.5], ids=["on the wall", "off the wall"])
def test_an_arch_is_not_anchored_at_the_posts_if_somebody_inside_it_is_nearer_to_one(x):
    wide, inside = arch(13.6, 1.5, 10), [(x, 14.25)]
    assert anchors_that_block(people(wide), gap=6) == {"walls", "posts", "flat"}
    assert anchors_that_block(people(wide, inside), gap=6) == {"walls", "flat"}


def test_an_arch_that_leans_on_the_posts_themselves_is_not_on_flat_wall():
    assert anchors_that_block(people([(19.8, 10.6), (19.7, 11.1), (19.8, 11.6)])) == {"walls", "posts"}


def test_an_arch_that_ends_on_the_other_doors_half_of_the_wall_is_not_on_its_own_flat_wall():
    assert anchors_that_block(people(arch(10.9, 1.1, 8))) == {"walls", "posts"}


@given(st.integers(0, 1000), st.sampled_from(["posts", "flat"]))
def test_other_anchors_never_find_a_single_arch_where_the_walls_find_none(seed, anchor):
    crowd = people(np.random.default_rng(seed).uniform((18, 7), (19.9, 13), (35, 2)))
    assert set(blocked(crowd, room(), anchor=anchor)) - {"lower + upper"} <= set(blocked(crowd, room()))


def test_the_gatherer_keeps_to_its_anchor():
    crowd = people(arch(10.9, 1.1, 8))
    walls, flat = (analysis.BlockingProbability(plan=room(), anchor=a).add(crowd) for a in ("walls", "flat"))
    assert [counted.table()["blocked"][1] for counted in (walls, flat)] == [1, 0]
    with pytest.raises(InputError, match="cannot be pooled"):
        walls + flat
    with pytest.raises(InputError, match="Did you mean 'posts'"):
        analysis.BlockingProbability(plan=room(), anchor="post")
