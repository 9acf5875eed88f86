"""The numbers in the README, from the stored tables. Every ``low`` and ``high`` is a 95 % interval."""

import pandas as pd
from runs import ONE_EXIT, TWO_EXITS

import mesa_evac as evac

CASE = list(ONE_EXIT[:3])
MEMORY = {"in metres": ("both", "talk"), "unit vectors": ("unit both", "unit talk")}


def saving(table, switch, on, off, by):
    """The time with the switch ``off``, less that with it ``on``, on the seeds that both were run for."""
    table = table[table[switch].isin([on, off])]
    pairs = table[table.duplicated([*by, "run_seed"], keep=False)]
    found = evac.compare_sweep(pairs, switch, on, by=by)
    found = found.rename(columns={"difference": "saved", "baseline_mean": "with", "mean": "without"})
    return found[[*by, "with", "without", "saved", "low", "high", "n", "left_out"]].sort_values(by)


def saved_by_talk(table, rules="both"):
    return saving(table, "rules", rules, "neither", CASE)


def saved_by_memory(table):
    parts = {
        name: saving(table, "rules", *rules, CASE) for name, rules in MEMORY.items() if has(table, rules)
    }
    return pd.concat(parts, names=["vectors"]).reset_index("vectors")


def has(table, rules):
    return set(rules) <= set(table["rules"])


def saved_with_two_exits(table):
    by = ["reading", "perception_radius"]
    return saving(table.query("emergency_informed_share == 0"), "communication", True, False, by)


def change_in_saving(table, on, off, key, baseline, by):
    """How a saving differs between two cases. The other keys are averaged within each seed."""
    times = table.pivot(index=[*CASE, "run_seed"], columns="rules", values="time")
    saved = (times[off] - times[on]).dropna().rename("saved").reset_index()
    shared = saved[saved.groupby("run_seed")["saved"].transform("size") == len(saved.groupby(CASE))]
    means = shared.groupby([*by, key, "run_seed"])["saved"].mean().reset_index().assign(outcome="complete")
    found = evac.compare_sweep(means, key, baseline, value="saved", by=by)
    return found[[*by, key, "baseline", "difference", "low", "high", "n"]]


def headline(tables):
    yield "What talk saves with one exit (s)", saved_by_talk(tables["one_exit"])
    yield "What talk saves with two exits (s)", saved_with_two_exits(tables["two_exits"])


def findings(tables):
    one, two = tables["one_exit"], tables["two_exits"]
    outcomes = pd.concat({"one exit": one, "two exits": two}, names=["hall"]).reset_index("hall")
    yield (
        "Runs",
        outcomes.value_counts(["hall", "reading", "communication", "outcome"], dropna=False).reset_index(),
    )
    yield from headline(tables)
    yield "What talk saves with one exit, as unit vectors (s)", saved_by_talk(one, "unit both")
    yield "What memory saves (s)", saved_by_memory(one)
    yield from trends(one.query("outcome == 'complete'"))
    ours = two.query("reading == 'ours'")
    for value in ("time", "by_B"):
        yield f"Two exits: {value}", evac.summarize_sweep(ours, value, by=TWO_EXITS)
    unknown = ours.query("emergency_informed_share == 0")
    yield (
        "More out by B without talk",
        evac.compare_sweep(unknown, "communication", True, value="by_B", by=TWO_EXITS[:1]),
    )
    known = ours.query("perception_radius == 3 and communication")
    known = known[known.duplicated("run_seed", keep=False)]
    for value in ("time", "by_B"):
        found = evac.compare_sweep(known, "emergency_informed_share", 0.0, value=value, by=[])
        yield f"As more know exit B: {value}", found


def trends(one):
    usual, corners = one.query("crowd == 80 and informed_share == 0.1"), one.query("crowd != 80")
    talk, radius = ("both", "neither"), ("perception_radius", 3.0, [])
    for share in (0.1, 0.6):
        part = one.query(f"crowd == 80 and informed_share == {share}")
        yield (
            f"Talk: 2 m against 3 m, 80 people, informed share {share}",
            change_in_saving(part, *talk, *radius),
        )
    yield "Talk: 2 m against 3 m, mean of all cases", change_in_saving(one, *talk, *radius)
    found = change_in_saving(corners, *talk, "crowd", 40, ["informed_share"])
    yield "Talk: crowd size, mean of both radii", found
    ends = one.query("informed_share in (0.05, 0.6)")
    found = change_in_saving(ends, *talk, "informed_share", 0.05, ["perception_radius", "crowd"])
    yield "Talk: informed share", found
    for name, rules in MEMORY.items():
        yield f"Memory {name}: 2 m against 3 m, 10 % informed", change_in_saving(usual, *rules, *radius)
        found = change_in_saving(one, *rules, "informed_share", 0.6, [])
        yield f"Memory {name}: informed share, mean of both radii", found
