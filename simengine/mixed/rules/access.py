"""Measures that shut fishers out: closures and gear bans."""

from typing import TYPE_CHECKING, Any

import numpy as np

from simengine.mixed.clock import Memo
from simengine.mixed.effort import Effort
from simengine.mixed.rules.responses import give_up, leave_grounds
from simengine.mixed.rules.rule import Kind, Rule
from simengine.mixed.spec import measures
from simengine.request import Array, Mask

if TYPE_CHECKING:
    from simengine.mixed.rules.policy import Policy


class Exclusion(Rule[Kind]):
    """The same effort under the same terms gives the very same result, so what follows is cached too."""

    def __init__(self, measure: Kind, policy: "Policy") -> None:
        super().__init__(measure, policy)
        self._memo = Memo(self.clock)
        self._obeyed: dict[int, Array] = {}  # by month

    def constrain(self, effort: Effort) -> Effort:
        obeying = self._obeyed.get(self.clock.month)
        if obeying is None or not np.array_equal(obeying, self.obeying):
            obeying = self._obeyed[self.clock.month] = self.obeying
        # The effort's own arrays tell the memo whether it is too wide to keep.
        return self._memo(
            self.excluded, effort, obeying, self.zone(), effort.days, effort.spread, effort.power
        )

    def excluded(self, effort: Effort, *terms: Any) -> Effort:
        raise NotImplementedError


class Closure(Exclusion[measures.Closure]):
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

    def excluded(self, effort: Effort, *terms: Any) -> Effort:
        closed = self.world.seascape.covers(self.zone())[effort.grounds.patch][None]
        usual = effort.grounds.usual_spread(self.clock.month)
        return leave_grounds(effort, closed, self.obeying_by_segment(), usual, self.measure.response)


class GearBan(Exclusion[measures.GearBan]):
    def excluded(self, effort: Effort, *terms: Any) -> Effort:
        return give_up(effort, self.obeying, self.measure.response)
