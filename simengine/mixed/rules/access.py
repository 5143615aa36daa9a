"""Measures that shut fishers out: closures and gear bans."""

from simengine.mixed.effort import Effort
from simengine.mixed.rules.responses import give_up, leave_grounds
from simengine.mixed.rules.rule import Rule
from simengine.mixed.spec import measures
from simengine.request import Mask


class Closure(Rule[measures.Closure]):
    _last_zone = ""

    def zone(self) -> str:
        turns = [self.measure.zone, *self.measure.rotation]
        turn = (self.clock.year - self.measure.first_year) // self.measure.rotation_years
        return turns[turn % len(turns)]

    def announce(self, runs: Mask) -> None:
        self.report(f"{self.zone()} closed", runs)

    def prepare(self) -> None:
        if self._last_zone not in ("", self.zone()):
            self.announce(self.in_force & (self.number("compliance")[:, 0] > 0))
        self._last_zone = self.zone()

    def constrain(self, effort: Effort) -> Effort:
        closed = self.world.seascape.covers(self.zone())[effort.grounds.patch][None]
        usual = effort.grounds.usual_spread(self.clock.month)
        return leave_grounds(effort, closed, self.obeying_by_segment(), usual, self.measure.response)


class GearBan(Rule[measures.GearBan]):
    def constrain(self, effort: Effort) -> Effort:
        return give_up(effort, self.obeying, self.measure.response)
