"""Leaving poor grounds."""

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.rules.allocation.terms import Exclusion, Loss
from simengine.mixed.rules.kinds.behaviour import Behaviour
from simengine.mixed.rules.rule import rule_for
from simengine.mixed.spec import measures


@rule_for(measures.Threshold)
class Threshold(Behaviour[measures.Threshold]):
    def poor_grounds(self, effort: Effort) -> Exclusion | None:
        if not self.chooses("cells"):
            return None
        rates, following = self.by_ground()
        good = rates >= self.number("threshold")
        # Those whose good grounds are all closed have gone where the closure's response sent them.
        had_good = effort.over_grounds(effort.grounds.usual_spread(self.clock.month) * good) > 0
        shut_out = had_good & (effort.over_grounds(effort.spread * good) == 0)
        return Exclusion(~good, following * ~shut_out, "spread")

    def poor_metiers(self, effort: Effort) -> Loss | None:
        if not self.chooses("metiers"):
            return None
        rates, following = self.by_activity(effort)
        # A métier with no ground left has no rate to judge: the closure says what its vessels do.
        is_open = effort.over_grounds(effort.spread).take(effort.activities.segment, axis=1) > 0
        return Loss.of(following * (is_open & (rates < self.number("threshold"))), "switch_metier")
