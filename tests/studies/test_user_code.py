import threading

import pytest

import mesa_evac as evac
from mesa_evac.studies.user_code import fingerprint, pack

SCRIPT = """
import numpy as np
LIMIT = 5
BINS = np.arange(3)

def crowded(agent):
    return len(agent.neighbors) > LIMIT and agent.kind in {"a", "b"}

class Base:
    patience = 2

class Cautious(Base):
    def step(self):
        super().step()
        self.desired_speed = 0.6 if crowded(self) else [x * 1.5 for x in BINS]
"""


def fingerprint_of(script, file="study.py"):
    namespace = {"__name__": "__main__"}
    exec(compile(script, file, "exec"), namespace)
    return fingerprint(namespace["Cautious"])


def test_comments_lines_and_other_variables_do_not_count():
    moved = "# A study\n\nneighbors = 3\n" + SCRIPT.replace("():\n", "():  # note\n\n")
    assert fingerprint_of(moved, "cell 7") == fingerprint_of(SCRIPT)


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.6", "0.7"), ("= 5", "= 6"), ("> LIMIT", "< LIMIT"), ("= 2", "= 3"), ("(3)", "(4)"), ("1.5", "1.4")],
)
def test_any_edit_that_the_class_can_see_counts(old, new):
    assert fingerprint_of(SCRIPT.replace(old, new)) != fingerprint_of(SCRIPT)


def test_plans_count_by_their_shapes_not_their_caches():
    def plan(top):
        return evac.FloorPlan("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))", {"east": f"LINESTRING (4 1, 4 {top})"})

    used = plan(2)
    assert used.exit_names == ("east",)
    assert fingerprint(used) == fingerprint(plan(2)) != fingerprint(plan(2.001))


def test_what_cannot_be_sent_is_refused_with_a_mend():
    lock = threading.Lock()
    with pytest.raises(evac.InputError, match="workers=0"):
        pack(lambda model: lock.locked())
