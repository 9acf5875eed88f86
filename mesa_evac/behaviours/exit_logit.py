"""Choose an exit by its distance, its queue, its familiarity and the choices of others."""

from __future__ import annotations

import numpy as np

from mesa_evac.behaviours.behaviour import Behaviour
from mesa_evac.crowd.people import People
from mesa_evac.declared import Parameter, State
from mesa_evac.errors import InputError

_MEASURED_AT = 4.5
"""Metres. The doors of the experiment were 3 to 6 m away, so longer walks count in proportion."""
_SECOND_LOOK, _REVIEW = 0.3, 2.0
"""Seconds to a look at where the others have turned, and between later reviews."""


class LogitExitChoice(Behaviour):
    """P ~ exp(utility) over the known exits. List it before ``ExitSeeking``, which takes people there.

    The weights of distance, familiarity and others are those reported for the experiment of Lovreglio and
    others (arXiv 2110.11577). That of the queue, the inertia and the scaling of long walks are ours.
    """

    familiar_exit = State("", "The name of the exit that the person is used to.")
    distance_weight = Parameter(-0.378, "Utility of a metre.", low=-100, high=100, unit="1/m")
    familiarity_weight = Parameter(0.795, "Utility of the familiar exit.", low=-100, high=100)
    others_weight = Parameter(0.076, "Utility of each neighbour who goes there.", low=-100, high=100)
    queue_weight = Parameter(-0.15, "Utility of each person seen in its queue.", low=-100, high=100)
    choice_inertia = Parameter(2.0, "Utility of keeping to one's choice.", low=0, high=1000)

    def apply(self, people: People) -> None:
        if people.parameters.exit_choice != "nearest":
            raise InputError('exit_choice = "quickest" and the rule exit_logit both choose exits. Keep one.')
        chosen, due_at = people.state("chosen_exit", -1), people.state("exit_review_at", 0.0)
        chosen[people.forgot(chosen)] = -1
        due = people.knows_exit & people.under_way & ((chosen < 0) | (people.time >= due_at))
        if due.any():
            settled = people.state("exit_settled", False)
            utility = self._utilities(people, due) + self._whims(people)
            keeping = (due & settled & (chosen >= 0)).nonzero()[0]
            utility[keeping, chosen[keeping]] += self.choice_inertia
            settled[due] = chosen[due] >= 0
            due_at[due] = people.time + np.where(settled[due], _REVIEW, _SECOND_LOOK)
            chosen[:] = np.where(due & np.isfinite(utility.max(axis=1)), utility.argmax(axis=1), chosen)
        people.choose(chosen)

    def _utilities(self, people: People, due: np.ndarray) -> np.ndarray:
        plan, (i, j) = people.model.plan, people.neighbors_of(due)
        exits, theirs = range(len(plan.exits)), people.everyone.last_route[0][j]
        walks = np.column_stack([people.distance_to_exit(exit, due) for exit in exits])
        usable = np.isfinite(walks)
        walks = (
            np.where(usable, walks, 0) * _MEASURED_AT / walks.min(axis=1, keepdims=True).clip(_MEASURED_AT)
        )
        for name in set(people.familiar_exit[due]) - {""}:
            plan.exit_index(name)
        utility = (
            self.distance_weight * walks
            + self.familiarity_weight * (people.familiar_exit[:, None] == np.array(plan.exit_names, object))
            + self.others_weight * np.column_stack([np.bincount(i, theirs == e, len(people)) for e in exits])
        )
        if self.queue_weight:
            utility += self.queue_weight * np.column_stack([people.queue_at(exit, due) for exit in exits])
        return np.where(usable, utility, -np.inf)

    def _whims(self, people: People) -> np.ndarray:
        """The logit's random part. Each person keeps theirs, so only news changes a choice."""
        whims = people.state("exit_whims", np.full(len(people.model.plan.exits), np.nan))
        new = np.isnan(whims[:, 0])
        whims[new] = people.rng.gumbel(size=whims[new].shape)
        return whims
