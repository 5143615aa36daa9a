"""Closures: no fishing in an area."""

import numpy as np

from simengine.mixed.rules.allocation.terms import Exclusion, ratio
from simengine.mixed.rules.rule import Doubts, PolicyView, Remarks, Rule, rule_for
from simengine.mixed.runtime import sums
from simengine.mixed.spec import measures
from simengine.request import Mask


@rule_for(measures.Closure)
class Closure(Rule[measures.Closure]):
    def __init__(self, measure: measures.Closure, policy: PolicyView) -> None:
        super().__init__(measure, policy)
        self._turns = [measure.zone, *measure.rotation]
        self._last_zone = ""
        self._closed: dict[str, Mask] = {}

    def zone(self) -> str:
        turn = (
            self.clock.year - self.clock.calendar.run_year(self.measure.first_year)
        ) // self.measure.rotation_years
        return self._turns[turn % len(self._turns)]

    def zones(self) -> list[str]:
        return self._turns

    def announce(self, runs: Mask) -> None:
        self.report(f"{self.zone()} closed", runs)

    def prepare(self) -> None:
        if self._last_zone not in ("", self.zone()):
            self.announce(self.in_force & (self.number("compliance")[:, 0] > 0))
        self._last_zone = self.zone()

    def _grounds_in(self, zone: str) -> Mask:
        """[1, ground]"""
        if zone not in self._closed:
            self._closed[zone] = self.world.seascape.covers(zone)[self.world.grounds.patch][None]
        return self._closed[zone]

    def fishing_in(self, zone: str) -> Mask:
        """A closure also meets those whom another measure may send there."""
        grounds, fishing = self.world.grounds, super().fishing_in(zone)
        fishing[grounds.segment[grounds.is_opened & self._grounds_in(zone)[0]]] = True
        return fishing

    def closed_grounds(self) -> Exclusion:
        measure, destination = self.measure, None
        for zone in measure.grounds_opened():
            destination = self._grounds_in(zone) * self.world.grounds.area
        return Exclusion(
            self._grounds_in(self.zone()),
            self.obeying_by_segment(),
            measure.response if destination is None else "spread",
            self.number("max_crowding") if destination is None else np.full((1, 1), np.nan),
            measure.when_crowded,
            destination,
        )

    def doubts(self) -> Doubts:
        yield from self._leaks()
        if self.measure.response != "spread":
            return
        if np.isnan(self.number("max_crowding")).all():
            yield from self._crowding()
        if self.world.fishery.mixing == "zone" and (stocks := self._meets_the_same_fish()):
            yield (
                "response",
                (
                    f"It cannot protect {', '.join(stocks)}: under zone mixing, the displaced effort meets "
                    "the same fish in the rest of their zone. Use cell mixing, or give the closed area its "
                    "own population zone."
                ),
            )

    def remarks(self) -> Remarks:
        stocks = [name for name in self.world.stocks if self._divides_a_pooled_zone_of(name)]
        if stocks and self.world.fishery.mixing == "cell":
            yield (
                f"The fish of each zone of {', '.join(stocks)} are pooled again every month, so none can "
                "build up inside the closed area. It helps only as far as less is caught in the whole zone.",
                self.was_obeyed,
            )

    def _named_segments(self) -> Mask:
        return np.asarray(self.named[self.world.activities.segment_example])

    def _crowding(self) -> Doubts:
        """The métier that is squeezed hardest, if a limit like a new closure's would hold it back."""
        grounds, activities = self.world.grounds, self.world.activities
        worst, whose = 1.0, 0
        for zone in self._turns:
            for spread in grounds.usual_spreads(self.measure.months):
                still_open = sums.sum_spans(spread * ~self._grounds_in(zone), grounds.starts)[0]
                crowding = ratio(1.0, still_open) * self._named_segments()
                if crowding.max(initial=0) > worst:
                    worst, whose = float(crowding.max()), int(activities.segment_metier[crowding.argmax()])
        if worst > measures.USUAL_MAX_CROWDING * (1 + 1e-9):
            yield (
                "max_crowding",
                (
                    f"Displaced effort has no limit on crowding: '{self.world.fishery.metiers[whose].name}' "
                    f"fishes what is left of its grounds {worst:,.{worst < 10:d}f} times as hard as usual, "
                    "which can turn a loss into a gain. Give the closure a limit."
                ),
            )

    def _divides_a_pooled_zone_of(self, stock: str) -> bool:
        seascape, habitat = self.world.seascape, self.world.habitats[stock]
        for zone in () if habitat.stock.swims else self._turns:
            inside = seascape.covers(zone)[habitat.patches][habitat.link_patch]
            if np.intersect1d(habitat.link_zone[inside], habitat.link_zone[~inside]).size:
                return True
        return False

    def _meets_the_same_fish(self) -> list[str]:
        """The stocks for which each displaced métier lies wholly in the same zones, and has grounds left."""
        grounds, found = self.world.grounds, []
        closed = np.any([self._grounds_in(zone)[0] for zone in self._turns], axis=0)
        displaced = (
            np.isin(grounds.segment, grounds.segment[closed]) & self._named_segments()[grounds.segment]
        )
        segment, patch = grounds.segment[displaced], grounds.patch[displaced]
        if not np.isin(segment, segment[~closed[displaced]]).all():
            return []
        for name, stock in self.world.stocks.items():
            inside = self.world.seascape.each_covers([[zone] for zone in stock.spec.zones])[:, patch]
            differs = (inside[:, 1:] != inside[:, :-1]) & (segment[1:] == segment[:-1])
            if inside.any() and not differs.any() and not self.world.habitats[name].by_cell:
                found.append(name)
        return found

    def _leaks(self) -> Doubts:
        for zone in self._turns:
            if others := self.world.seascape.overlapping_by_chance(zone):
                yield (
                    "zone",
                    (
                        f"'{zone}' and '{others[0]}' each cover part of the same cells, and without an "
                        "outline for both, those parts are taken to overlap at random. The closure can then "
                        "leave open ground that it was meant to close. Draw both as polygons, or close that "
                        "zone itself."
                    ),
                )
