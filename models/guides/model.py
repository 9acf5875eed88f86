"""Guides whom others follow: agents with a step() of their own."""

import mesa_evac as evac


class Guide(evac.InformedPedestrian):
    def step(self):
        """Walk slowly while anyone near is still searching."""
        self.desired_speed = 1.2 if any(not other.known_exits for other in self.neighbors) else 2.0


class Follower(evac.UninformedPedestrian):
    def step(self):
        """Follow the nearest guide in sight, until the exit is in sight too."""
        guides = [other for other in self.within(3, visible=True) if isinstance(other, Guide)]
        if self.known_exits:
            self.leave()
        elif guides:
            self.follow(guides[0])


def hall(guides=True, **keywords):
    classes = {"informed_class": Guide, "uninformed_class": Follower} if guides else {}
    return evac.LimitedViewHall(people=40, informed_share=0.15, communication=False, **classes, **keywords)
