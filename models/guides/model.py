"""Guides whom others follow: agents with a step() of their own."""

import mesa_evac as evac


class Guide(evac.InformedPedestrian):
    def step(self):
        """Walk slowly while anyone near is still searching."""
        searching = any(other.known_exit is None for other in self.neighbors)
        self.desired_speed = 1.2 if searching else 2.0


class Follower(evac.UninformedPedestrian):
    guide = None

    def step(self):
        """Until the exit is in sight, walk as the first guide within earshot does, or catch up with them."""
        if self.guide is None or not self.guide.inside:
            self.guide = next((other for other in self.neighbors if isinstance(other, Guide)), None)
        if self.guide is not None and self.known_exit is None:
            if self.guide in self.neighbors:
                self.direction = self.guide.direction
            else:
                self.head_for(self.guide)


def hall(guides=True, **keywords):
    classes = {"informed_class": Guide, "uninformed_class": Follower} if guides else {}
    return evac.LimitedViewHall(people=40, informed_share=0.15, communication=False, **classes, **keywords)
